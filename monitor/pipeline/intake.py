"""Saving a transmission, once, before anyone listens to it."""

from dataclasses import dataclass, replace

from models.audio import Samples
from models.profile import Profile
from models.traffic import Hearing, Transmission
from monitor.pipeline import duplicates
from monitor.pipeline.cutter import Cut
from monitor.store import evidence
from monitor.store.backlog import LIVE, Backlog, Rank
from monitor.store.log import Log
from recordings.archive import Clip, save_clip


@dataclass(frozen=True, slots=True)
class Kept:
    transmission: Transmission
    fresh: bool  # False if it was in the log already
    newly_patched: tuple[str, ...] = ()  # channels that only this copy showed it to be on


class Intake:
    def __init__(self, log: Log, profile: Profile, backlog: Backlog) -> None:
        self._log, self._profile, self._backlog = log, profile, backlog

    def keep_cut(self, cut: Cut, *, still_open: bool = False) -> Kept:
        """As `keep`. A recorder's call is left out only if the log holds all of its sound."""
        if not cut.is_call:
            return self.keep(cut.key, cut.transmission, cut.samples, still_open=still_open)
        found = duplicates.compare(self._log, cut)
        if found.original:
            patched = evidence.add_patches(
                self._log, found.original, (cut.transmission.channel, *cut.transmission.patched)
            )
            return Kept(found.original, self._backlog.adopt(found.original.id), patched)
        if found.shorter and self._lengthen(found.shorter, found.cut):
            return Kept(found.shorter, fresh=False)
        return self.keep(found.cut.key, found.cut.transmission, cut.samples)

    def keep(
        self,
        key: str,
        transmission: Transmission,
        samples: Samples | None = None,
        hearing: Hearing | None = None,
        *,
        still_open: bool = False,
    ) -> Kept:
        """Put the clip on disk and the transmission in the backlog. `hearing` is given when the words are known.

        Keeping a transmission that was kept `still_open` gives it its whole clip.
        """
        log = self._log
        if (known := self._known(key, transmission, still_open)) is not None:
            return known
        clip = self._save(key, transmission, samples)
        with log.writing():
            # Asked again under the write lock: another thread or program may have kept it meanwhile.
            if clip and (known := self._known(key, transmission, still_open)) is not None:
                if not evidence.has_clip(log, known.transmission.id, clip):
                    (log.folder / clip.path).unlink(missing_ok=True)
                return known
            if (number := evidence.transmission_id(log, key)) is None:
                transmission = evidence.add_transmission(log, key, transmission)
                self._backlog.add(transmission, self._rank(transmission), still_open=still_open)
            else:
                transmission = replace(transmission, id=number)
                self._backlog.close(number)
            if clip:
                evidence.add_clip(log, transmission.id, clip)
            if hearing and not evidence.is_heard(log, transmission.id):
                evidence.add_hearing(log, transmission.id, hearing)
        return Kept(transmission, fresh=True)

    def _rank(self, transmission: Transmission) -> Rank:
        if transmission.emergency_flag:
            return Rank.EMERGENCY
        return Rank.DISPATCH if self._profile.role_of(transmission.channel) == "dispatch" else Rank.TACTICAL

    def _save(self, key: str, transmission: Transmission, samples: Samples | None) -> Clip | None:
        if samples is None or not len(samples):
            return None
        return save_clip(self._log.folder, key, transmission.time, samples)

    def _known(self, key: str, transmission: Transmission, still_open: bool) -> Kept | None:
        number = evidence.transmission_id(self._log, key)
        if number is None or (not still_open and self._backlog.is_open(number)):
            return None
        return Kept(replace(transmission, id=number), fresh=self._backlog.adopt(number))

    def _lengthen(self, shorter: Transmission, fuller: Cut) -> bool:
        """Give an unheard transmission the fuller copy's sound. A live run may be hearing it at this moment."""
        if self._backlog.job == LIVE or not self._backlog.holds(shorter.id):
            return False
        if clip := self._save(fuller.key, shorter, fuller.samples):
            evidence.add_clip(self._log, shorter.id, clip)
        return True
