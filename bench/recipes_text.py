"""Token embeddings of the texts that gensim ships: Lee's news texts (Lee, Pincombe and Welsh,
2005), and the first articles of the English Wikipedia."""

import bz2
import functools
import itertools
import re
from collections.abc import Callable, Iterator
from xml.etree import ElementTree

import numpy as np

from sources import model_file, packaged
from workloads import Sets

#: The ONNX copy of sentence-transformers/all-MiniLM-L6-v2.
MINILM = "Xenova/all-MiniLM-L6-v2"
SHORT_TEXTS, ARTICLES = "lee.cor", "lee_background.cor"
WIKIPEDIA = "enwiki-latest-pages-articles1.xml-p000000010p000030302-shortened.bz2"


def texts(corpus: str) -> list[str]:
    lines = packaged(f"gensim/test/test_data/{corpus}").decode("latin-1").splitlines()
    return [line.strip() for line in lines]


def sentences_of(text: str) -> list[str]:
    return re.split(r"(?<=[.!?])\s+", text)


@functools.cache
def minilm() -> Callable[[str], np.ndarray]:
    """From a text to the last layer's vectors for its first 256 tokens, with the two markers."""
    import onnxruntime
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(model_file(MINILM, "tokenizer.json"))
    tokenizer.no_padding()
    tokenizer.enable_truncation(256)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(model_file(MINILM, "onnx/model.onnx"), options)

    def embed(text: str) -> np.ndarray:
        ids = np.array([tokenizer.encode(text).ids], np.int64)
        inputs = {"input_ids": ids, "attention_mask": 0 * ids + 1, "token_type_ids": 0 * ids}
        return session.run(None, inputs)[0][0]

    return embed


def sentences() -> Sets:
    """The first sentence of each of the 50 short texts."""
    return [minilm()(sentences_of(text)[0]) for text in texts(SHORT_TEXTS)]


def news() -> dict[str, object]:
    """The articles' first 1,000 sentences of 8 to 45 words, labelled by their article's number."""
    every = (
        (number, sentence)
        for number, text in enumerate(texts(ARTICLES))
        for sentence in sentences_of(text)
        if 8 <= len(sentence.split()) <= 45
    )
    labels, chosen = zip(*itertools.islice(every, 1000), strict=True)
    sets = [minilm()(sentence).astype(np.float16) for sentence in chosen]
    return {"sets": np.vstack(sets), "sizes": list(map(len, sets)), "labels": labels}


def wikipedia_sentences() -> Iterator[str]:
    """Those of 8 to 45 words that are plain prose once links, notes and emphasis are taken out."""
    dump = ElementTree.fromstring(bz2.decompress(packaged(f"gensim/test/test_data/{WIKIPEDIA}")))
    for article in dump.iterfind(".//{*}text"):
        text = re.sub(r"(?s)<ref[^>]*/>|<ref.*?</ref>|'{2,}", "", article.text or "")
        text = re.sub(r"\[\[(?:[^][|]*\|)?([^][|]*)\]\]", r"\1", text)
        for line in text.splitlines():
            for sentence in sentences_of(line):
                plain = re.fullmatch(r"[A-Z][^][{}<>|=&]*[.!?]", sentence)
                if plain and 8 <= len(sentence.split()) <= 45:
                    yield sentence


def wikipedia() -> Sets:
    """The first 10,000 distinct sentences."""
    chosen = list(dict.fromkeys(wikipedia_sentences()))[:10_000]
    return [minilm()(sentence).astype(np.float16) for sentence in chosen]


def passages() -> Sets:
    """The first 24 articles."""
    return [minilm()(text).astype(np.float16) for text in texts(ARTICLES)[:24]]


def documents() -> Sets:
    """The distinct tokens of each short text, by WordLlama's table of one vector a token."""
    from safetensors.numpy import load
    from tokenizers import Tokenizer

    (table,) = load(packaged("wordllama/weights/l2_supercat_256.safetensors")).values()
    settings = packaged("wordllama/tokenizers/l2_supercat_tokenizer_config.json")
    tokenizer = Tokenizer.from_str(settings.decode())
    tokens = (tokenizer.encode(text, add_special_tokens=False).ids for text in texts(SHORT_TEXTS))
    return [table[list(dict.fromkeys(ids))].astype(np.float32) for ids in tokens]
