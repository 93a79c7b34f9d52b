"""The alert policy: all the evidence of an emergency in, and an alert's level, emergency and reason out.

No other code lowers, folds or ends an emergency for what was said. The parser and the spotter only give evidence.

- `levels`: doubt or context lowers an emergency to `possible`, and never to nothing.
- `repeats`: a repeat needs the same caller, the same place or a plain read-back, and no new peril.
- `releases`: an emergency ends on the air only by a statement that it has ended, made about it, by someone placed to
  say so.
"""
