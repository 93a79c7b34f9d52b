"""Fetching a model's files from the Hugging Face hub."""

import errno
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import huggingface_hub
from huggingface_hub import errors
from tqdm import tqdm

from asr.whisper.checkpoint import WEIGHT_FILES, read_settings, shards_of
from models.errors import WatchdeskError
from models.progress import Progress

_PATIENCE_S = 15
_SMALL_FILES = (
    "config.json",
    "generation_config.json",
    "preprocessor_config.json",
    "tokenizer.json",
    "vocab.json",
    "added_tokens.json",
    "vocabulary.json",
    "vocabulary.txt",
)


def fetch_model(repository: str, downloads: Path, progress: Progress) -> Path:
    """The folder that holds a repository's settings and one set of its weights."""
    cached = _in_hub_cache(repository)
    if cached:
        return cached
    with _explained(repository):
        # A download retries for most of a minute. This fails at once where there is no network or no such model.
        address = huggingface_hub.hf_hub_url(repository, "config.json")
        huggingface_hub.get_hf_file_metadata(address, timeout=_PATIENCE_S)
        offered = set(huggingface_hub.list_repo_files(repository))
        weights = next((name for name in (*WEIGHT_FILES, "model.bin") if name in offered), None)
        if weights is None:
            raise WatchdeskError(f"{repository} holds no model weights. Name a whole Whisper model, not an adapter.")
        for name in offered.intersection(_SMALL_FILES):
            _fetch(repository, name, downloads, None)
        if weights != "model.bin":
            read_settings(downloads, repository)  # before gigabytes of something that is not Whisper
        if weights.endswith(".json"):
            for shard in shards_of(_fetch(repository, weights, downloads, None)):
                _fetch(repository, shard, downloads, progress)
        else:
            _fetch(repository, weights, downloads, progress)
    return downloads


def fetch_tokenizer(repository: str, downloads: Path) -> Path:
    """The folder that holds a repository's tokenizer."""
    cached = huggingface_hub.try_to_load_from_cache(repository, "tokenizer.json")
    if isinstance(cached, str):
        return Path(cached).parent
    with _explained(repository):
        address = huggingface_hub.hf_hub_url(repository, "tokenizer.json")
        huggingface_hub.get_hf_file_metadata(address, timeout=_PATIENCE_S)
        return _fetch(repository, "tokenizer.json", downloads, None).parent


def _in_hub_cache(repository: str) -> Path | None:
    """Another program may have fetched the checkpoint already."""
    found = [
        huggingface_hub.try_to_load_from_cache(repository, name)
        for name in ("config.json", "tokenizer.json", "model.safetensors")
    ]
    return Path(str(found[0])).parent if all(isinstance(path, str) for path in found) else None


def _fetch(repository: str, name: str, downloads: Path, progress: Progress | None) -> Path:
    class Bar(tqdm):  # type: ignore[type-arg]
        def __init__(self, *args: Any, **options: Any) -> None:
            options.update(file=io.StringIO(), disable=False)
            super().__init__(*args, **options)

        def display(self, *_: object, **__: object) -> None:
            if progress:
                progress(f"Fetching {repository}", int(self.n), int(self.total) if self.total else None)

    path = huggingface_hub.hf_hub_download(
        repository, name, local_dir=downloads, etag_timeout=_PATIENCE_S, tqdm_class=Bar
    )
    return Path(str(path))


@contextmanager
def _explained(repository: str) -> Iterator[None]:
    hub_log = logging.getLogger("huggingface_hub")
    level = hub_log.level
    hub_log.setLevel(logging.ERROR)  # its advice about tokens and retries would break the one-line message
    try:
        yield
    except WatchdeskError:
        raise
    except errors.GatedRepoError as error:
        raise WatchdeskError(f"The model {repository} is gated. Accept its terms and set HF_TOKEN.") from error
    except Exception as error:  # the hub lets the errors of whichever HTTP library it uses through
        status = getattr(getattr(error, "response", None), "status_code", None)
        if status in (401, 403, 404):
            raise WatchdeskError(
                f"The hub does not offer a model {repository} (HTTP {status}). Check the name, or give a folder."
            ) from error
        if (isinstance(error, OSError) and error.filename) or getattr(error, "errno", None) == errno.ENOSPC:
            raise
        raise WatchdeskError(
            f"Could not reach the hub to fetch {repository} ({f'HTTP {status}' if status else type(error).__name__}). "
            "Connect once, or copy a model folder from another computer and give it with --model."
        ) from error
    finally:
        hub_log.setLevel(level)
