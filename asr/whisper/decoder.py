"""Whisper's text decoder on ONNX Runtime, from the weights of the CTranslate2 model.

CTranslate2 decodes one sentence from its start and keeps nothing between calls. The spotter and the choice among
units ask about many sentences that share their first words, so this decoder takes any tree of tokens in one step
and keeps what it has computed. A step is bound by reading the weights: four tokens cost little more than one.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import onnxruntime

from asr.whisper.graph import HEAD_WIDTH, Floats, Graph
from asr.whisper.weights import Weights


class Decoder:
    def __init__(self, weights: Weights, threads: int, alignment_heads: Sequence[tuple[int, int]] = ()) -> None:
        """`alignment_heads` are the layers and heads whose attention follows the words through the sound."""
        onnxruntime.disable_telemetry_events()
        self.layers, self.heads = weights.layers("decoder"), weights.width // HEAD_WIDTH
        upper_half = product(range(self.layers // 2, self.layers), range(self.heads))
        self._alignment_heads = list(alignment_heads or upper_half)
        self._sound_session = self._build_sound(Graph(weights), threads)
        self._step_session = self._build_step(Graph(weights), threads)
        self._embeddings, self._embedding_steps = weights.quantised("decoder/embeddings/weight")
        self._positions = weights.floats("decoder/position_encodings/encodings")
        self.longest = len(self._positions)

    def attend(self, encoded: Floats) -> dict[str, Floats]:
        """What each layer needs of the encoder's output, as inputs for `step`."""
        names = [f"sound_{part}{layer}" for layer in range(self.layers) for part in ("keys", "values")]
        return dict(zip(names, self._sound_session.run(None, {"encoded": encoded}), strict=True))

    def step(
        self,
        tokens: Sequence[int],
        positions: Sequence[int],
        asked: Sequence[int],
        mask: Floats,
        past: tuple[Floats, Floats],
        sound: dict[str, Floats],
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """For the `asked` tokens, log probabilities of what follows and attention to each place of the sound. Then
        every new token's keys and values by layer.

        `mask` has a row for each new token and a column for each place in `past` and then each new token.
        """
        rows = list(tokens)
        keys, values = past
        inputs = {
            "text": self._embeddings[rows] * self._embedding_steps[rows, None] + self._positions[list(positions)],
            "mask": mask,
            "parts": np.array([keys.shape[-1], len(rows)], np.int64),
            "asked": np.array(asked, np.int64),
        }
        for layer in range(self.layers):
            inputs[f"keys{layer}"], inputs[f"values{layer}"] = keys[layer], values[layer]
        following, attention, *fresh = self._step_session.run(None, inputs | sound)
        return following, attention, np.stack(fresh[0::2]), np.stack(fresh[1::2])

    def _build_sound(self, graph: Graph, threads: int) -> Any:
        encoded, outputs = graph.input("encoded"), []
        for layer in range(self.layers):
            both = graph.linear(encoded, f"decoder/layer_{layer}/attention/linear_1")
            keys, values = graph.several(2, "Split", both, axis=-1, num_outputs=2)
            outputs += [graph.by_head(keys, keys=True), graph.by_head(values)]
        return graph.session(outputs, threads)

    def _build_step(self, graph: Graph, threads: int) -> Any:
        state, outputs, aligned = graph.input("text"), [], []
        graph.input("mask")
        graph.input("sound_weights")
        graph.input("parts", "int64")
        for layer in range(self.layers):
            read, keys, values = self._read_text(graph, state, layer)
            outputs += [keys, values]
            state = graph.op("Add", state, read)
            read, shares = self._read_sound(graph, state, layer)
            if heads := [head for its_layer, head in self._alignment_heads if its_layer == layer]:
                aligned.append(graph.op("Gather", shares, graph.constant(np.array(heads, np.int64))))
            state = graph.op("Add", state, read)
            state = graph.feed_forward(state, f"decoder/layer_{layer}/ffn")
        asked = graph.op("Gather", state, graph.input("asked", "int64"))
        scores = graph.linear(graph.norm(asked, "decoder"), "decoder/projection")
        first_axis = graph.constant(np.array([0], np.int64))
        attention = graph.op("ReduceMean", graph.op("Concat", *aligned, axis=0), first_axis, keepdims=0)
        return graph.session(
            [graph.op("LogSoftmax", scores), graph.op("Gather", attention, "asked"), *outputs], threads
        )

    def _read_text(self, graph: Graph, state: str, layer: int) -> tuple[str, str, str]:
        """Self-attention. Old and new tokens are matched apart, so that the past is never copied."""
        name = f"decoder/layer_{layer}/self_attention"
        query, keys, values = graph.query_keys_values(state, name)
        matches = [graph.match(query, graph.input(f"keys{layer}")), graph.match(query, keys)]
        shares = graph.op("Softmax", graph.op("Add", graph.op("Concat", *matches, axis=-1), "mask"))
        old, new = graph.several(2, "Split", shares, "parts", axis=-1)
        mixed = graph.op("Add", graph.op("MatMul", old, graph.input(f"values{layer}")), graph.op("MatMul", new, values))
        return graph.linear(graph.joined(mixed), f"{name}/linear_1"), keys, values

    def _read_sound(self, graph: Graph, state: str, layer: int) -> tuple[str, str]:
        """Cross-attention. `sound_weights` is the log of how many places of a full window each place stands for."""
        name = f"decoder/layer_{layer}/attention"
        query = graph.by_head(graph.linear(graph.norm(state, name), f"{name}/linear_0"))
        matches = graph.match(query, graph.input(f"sound_keys{layer}"))
        shares = graph.op("Softmax", graph.op("Add", matches, "sound_weights"))
        mixed = graph.op("MatMul", shares, graph.input(f"sound_values{layer}"))
        return graph.linear(graph.joined(mixed), f"{name}/linear_2"), shares
