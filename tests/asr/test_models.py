"""Converting and running Whispers of other shapes. Their weights are random, so CTranslate2 is the reference."""

import json
import shutil
import threading

import ctranslate2
import numpy as np
import pytest
from faster_whisper.feature_extractor import FeatureExtractor

from asr import model_store
from asr.whisper import converter
from asr.whisper.encoder import SampledEncoder, WindowEncoder
from asr.whisper.features import features, mel_filters
from asr.whisper.known_clip import known_clip
from asr.whisper.model import Turns, Whisper
from asr.whisper.vocabulary import END, Vocabulary
from asr.whisper.weights import Weights
from models.errors import WatchdeskError

WIDTH = 128


def write_checkpoint(folder, tokens, bands, dtype="F32"):
    rng = np.random.default_rng(1)
    tensors = {}

    def layer(name, *shape, bias=True):
        tensors[f"{name}.weight"] = rng.normal(0, np.prod(shape[1:]) ** -0.5, shape) if shape[1:] else np.ones(shape)
        if bias:
            tensors[f"{name}.bias"] = rng.normal(0, 0.1, shape[0])

    layer("encoder.conv1", WIDTH, bands, 3)
    layer("encoder.conv2", WIDTH, WIDTH, 3)
    layer("decoder.embed_tokens", len(tokens), WIDTH, bias=False)
    for side, places, attentions in (("encoder", 1500, ["self"]), ("decoder", 448, ["self", "encoder"])):
        layer(f"{side}.embed_positions", places, WIDTH, bias=False)
        layer(f"{side}.layer_norm", WIDTH)
        for name in (f"{side}.layers.0", f"{side}.layers.1"):
            layer(f"{name}.fc1", 4 * WIDTH, WIDTH)
            layer(f"{name}.fc2", WIDTH, 4 * WIDTH)
            layer(f"{name}.final_layer_norm", WIDTH)
            for kind in attentions:
                layer(f"{name}.{kind}_attn_layer_norm", WIDTH)
                for part in ("q", "k", "v", "out"):
                    layer(f"{name}.{kind}_attn.{part}_proj", WIDTH, WIDTH, bias=part != "k")
    # Whisper's positions are waves, so neighbouring places of silence are alike.
    tensors["encoder.embed_positions.weight"] = np.sin(np.arange(1500)[:, None] * np.geomspace(1e-4, 0.02, WIDTH))
    header, body = {}, []
    for name, values in tensors.items():
        start = sum(map(len, body))
        body.append(values.astype({"F32": "<f4", "F16": "<f2"}[dtype]).tobytes())
        header[f"model.{name}"] = {
            "dtype": dtype,
            "shape": values.shape,
            "data_offsets": [start, start + len(body[-1])],
        }
    folder.mkdir()
    head = json.dumps(header).encode()
    (folder / "model.safetensors").write_bytes(len(head).to_bytes(8, "little") + head + b"".join(body))
    sizes = {f"{side}_{size}": 2 for side in ("encoder", "decoder") for size in ("layers", "attention_heads")}
    (folder / "config.json").write_text(json.dumps({"model_type": "whisper", "vocab_size": len(tokens), **sizes}))
    (folder / "vocab.json").write_text(json.dumps({token: number for number, token in enumerate(tokens)}))
    (folder / "added_tokens.json").write_text("{}")
    return folder


@pytest.fixture(scope="module")
def tokens(small):
    return json.loads((small / "vocabulary.json").read_bytes())


@pytest.fixture
def own_cache(small, tmp_path, monkeypatch):
    monkeypatch.setattr(model_store, "models_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.mark.parametrize("shape", ["large-v3", "english"])
def test_other_whispers_give_what_ctranslate2_gives(shape, tokens, tmp_path):
    if shape == "english":  # one word fewer
        tokens, bands = tokens[: tokens.index(END) - 1] + tokens[tokens.index(END) :], 80
        opening = ["<|startoftranscript|>", "<|notimestamps|>"]
    else:  # one language more
        at = tokens.index("<|translate|>")
        tokens, bands = [*tokens[:at], "<|yue|>", *tokens[at:]], 128
        opening = ["<|startoftranscript|>", "<|en|>", "<|transcribe|>", "<|notimestamps|>"]
    source, folder = write_checkpoint(tmp_path / "source", tokens, bands, "F16"), tmp_path / "model"
    folder.mkdir()
    converter.convert(source, folder, source)
    whisper = Whisper(folder, 1)
    assert [tokens[token] for token in whisper.vocabulary.opening("")] == opening

    heard = features(known_clip(), bands)
    whole = WindowEncoder(folder, "cpu", 1, whisper.turns.take).encode(heard)
    sampled = SampledEncoder(Weights(folder / "model.bin"), 1, whisper.turns.take, sparse=True).encode(heard)
    assert len(sampled.states) < 300
    assert np.exp(sampled.weights).sum() == pytest.approx(1500)
    assert np.abs(sampled.states - whole.states).mean() < 0.05 * np.abs(whole.states).mean()

    window = np.pad(heard, ((0, 0), (0, 3000 - heard.shape[1])), constant_values=heard.min())[None]
    start = whisper.vocabulary.opening("")
    [theirs] = ctranslate2.models.Whisper(str(folder), intra_threads=1).generate(
        ctranslate2.StorageView.from_array(window), [list(start)], beam_size=1, max_length=10, return_logits_vocab=True
    )
    [ours] = whisper.lattice(whisper.listen(known_clip())).following([start])
    words = slice(300, 50000)
    assert np.corrcoef(ours[words], np.array(theirs.logits[0][0]).ravel()[words])[0, 1] > 0.99


@pytest.mark.parametrize("bands", [80, 128])
def test_mel_filters_are_whispers(bands):
    np.testing.assert_allclose(mel_filters(bands), FeatureExtractor(feature_size=bands).mel_filters, atol=1e-6)


def test_a_model_without_a_tokenizer_spells_alike(small, tmp_path):
    shutil.copy(small / "vocabulary.json", tmp_path)
    sentence = "Engine 2211's en route to St. Mary's, Mayday!"
    assert Vocabulary(tmp_path).encode(sentence) == Vocabulary(small).encode(sentence)
    assert Vocabulary(tmp_path).text(Vocabulary(small).encode(sentence)).strip() == sentence


def test_a_checkpoint_that_cannot_read_a_clear_sentence_is_not_kept(tokens, tmp_path, own_cache):
    source = write_checkpoint(tmp_path / "random", tokens, 80)
    with pytest.raises(WatchdeskError, match="read a clear English sentence as"):
        model_store.ensure_model(str(source))
    assert model_store.find_model(str(source)) is None
    assert [path.suffix for path in own_cache.iterdir()] in ([], [".lock"])


def test_a_checkpoint_that_is_cut_short_is_refused(tokens, tmp_path, own_cache):
    weights = write_checkpoint(tmp_path / "cut", tokens, 80) / "model.safetensors"
    weights.write_bytes(weights.read_bytes()[:100_000])
    with pytest.raises(WatchdeskError, match="cut short"):
        model_store.ensure_model(str(weights.parent))


@pytest.mark.parametrize("name", ["smal", "../up/there", "a/b/c", "x" * 5000])
def test_an_unknown_name_says_what_to_use(name):
    with pytest.raises(WatchdeskError, match="Use a size"):
        model_store.ensure_model(name)


def test_a_folder_without_a_model_is_refused(tmp_path):
    with pytest.raises(WatchdeskError, match="holds no whole Whisper model"):
        model_store.ensure_model(str(tmp_path))


@pytest.mark.parametrize("kept", [0, 30, 5_000_000])
def test_a_damaged_model_says_so(kept, small, tmp_path):
    with (small / "model.bin").open("rb") as file:
        (tmp_path / "model.bin").write_bytes(file.read(kept))
    with pytest.raises(WatchdeskError, match="cannot be loaded"):
        Whisper(tmp_path)


def test_an_urgent_turn_goes_before_those_that_wait():
    turns, order = Turns(1), []

    def work(name, urgent):
        with turns.take(urgent=urgent):
            order.append(name)

    threads = [threading.Thread(target=work, args=args) for args in (("routine", False), ("urgent", True))]
    with turns.take():
        for thread in threads:
            thread.start()
        while not turns._urgent:
            threads[1].join(0.01)
    for thread in threads:
        thread.join()
    assert order == ["urgent", "routine"]
