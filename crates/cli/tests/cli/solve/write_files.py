"""Writes seeded masks with NumPy, Pillow and pandas into the folder given.

Prints one JSON line for each file: its name, the flags it needs, and the answer for the array
that it came from.
"""

import json
import os
import struct
import sys
import zlib
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from PIL import Image

Mask = NDArray[np.bool_]
# A file's name, then its flags.
Files = Iterator[list[str]]


def answer(mask: Mask) -> dict[str, Any]:
    """The first largest square or cube, by brute force. The mask has a one."""
    for side in range(min(mask.shape), 0, -1):
        axes = tuple(range(mask.ndim, 2 * mask.ndim))
        found = np.argwhere(sliding_window_view(mask, (side,) * mask.ndim).all(axis=axes))
        if len(found):
            break
    origin = found[0].tolist()
    if mask.ndim == 3:
        return {"side": side, "volume": side**3, "origin": origin}
    keys = ["rows", "cols", "side", "area", "top", "left"]
    return dict(zip(keys, [*mask.shape, side, side**2, *origin], strict=True))


def arrays(mask: Mask) -> Files:
    types = ["?", "u1", "i1", *map("".join, product("<>", "uif", "248"))]
    for (number, dtype), order in product(enumerate(types), "CF"):
        name = f"{mask.ndim}d-{number}-{order}.npy"
        array = mask.astype(dtype)
        np.save(name, np.asfortranarray(array) if order == "F" else array)
        yield [name]
    with open(f"{mask.ndim}d.json", "w") as out:
        json.dump(mask.tolist(), out, indent=1)
    yield [out.name]


def tables(mask: Mask) -> Files:
    np.savetxt("numpy.txt", mask, header="a mask")
    np.savetxt("packed.txt", mask, fmt="%d", delimiter="")
    yield from (["numpy.txt"], ["packed.txt"])
    styles: list[dict[str, str]] = [
        {},
        {"sep": "\t", "encoding": "utf-16"},
        {"sep": ";", "decimal": ",", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
    ]
    choices = product([int, float, bool], styles, [True, False])
    for number, (dtype, style, index) in enumerate(choices):
        name = f"pandas-{number}.csv"
        pd.DataFrame(mask.astype(dtype)).to_csv(name, index=index, **style)
        yield [name]
    frame = pd.DataFrame(mask.astype(int))
    frame.to_string("pandas.txt")
    frame.to_json("values.json", orient="values")
    frame.to_json("split.json", orient="split")
    frame.add_prefix("c").rename_axis("y").to_csv("named.csv")
    yield from (["pandas.txt"], ["values.json"], ["split.json"], ["named.csv"])


def images(mask: Mask, noise: NDArray[np.int64]) -> Files:
    bilevel = Image.fromarray(mask)
    grey = Image.fromarray((mask * 128 + noise).astype(np.uint8))
    deep = Image.fromarray((mask * 32768 + noise * 250).astype(np.uint16))
    hidden = Image.merge("LA", [Image.new("L", bilevel.size, 255), bilevel.convert("L")])
    pictures = [
        bilevel,
        grey,
        deep,
        hidden,
        hidden.convert("RGBA"),
        grey.convert("RGB"),
    ]
    pictures.append(bilevel.convert("RGB").quantize(2))
    for number, picture in enumerate(pictures):
        picture.save(f"{number}.png")
        yield [f"{number}.png"]
        for compression in ["raw", "tiff_lzw", "tiff_adobe_deflate", "packbits"]:
            name = f"{number}-{compression}.tif"
            picture.save(name, compression=compression, strip_size=500)
            yield [name]
    for polarity, bit_order in product([0, 1], [1, 2]):
        name = f"fax-{polarity}-{bit_order}.tif"
        bilevel.save(name, compression="group4", tiffinfo={262: polarity, 266: bit_order})
        yield [name]
    Image.fromarray(mask.astype(np.float32)).save("float.tif")
    grey.save("big.tif", big_tiff=True)
    grey.save("grey.pgm")
    deep.save("deep.pgm")
    bilevel.save("white.pbm")
    yield from (
        ["float.tif"],
        ["big.tif"],
        ["grey.pgm"],
        ["deep.pgm"],
        ["white.pbm", "--invert"],
    )


def interlaced(mask: Mask) -> Files:
    """Pillow reads interlaced PNG, and so can check this one, but does not write it."""
    steps = zip((0, 0, 4, 0, 2, 0, 1), (8, 8, 8, 4, 4, 2, 2), strict=True)
    across = zip((0, 4, 0, 2, 0, 1, 0), (8, 8, 4, 4, 2, 2, 1), strict=True)
    rows = [
        b"\0" + np.packbits(row).tobytes()
        for (top, down), (left, right) in zip(steps, across, strict=True)
        for row in mask[top::down, left::right]
    ]
    header = b"IHDR" + struct.pack(">2I5B", *mask.shape[::-1], 1, 0, 0, 0, 1)
    with open("interlaced.png", "wb") as out:
        out.write(b"\x89PNG\r\n\x1a\n")
        for chunk in [header, b"IDAT" + zlib.compress(b"".join(rows)), b"IEND"]:
            out.write(struct.pack(">I", len(chunk) - 4) + chunk)
            out.write(struct.pack(">I", zlib.crc32(chunk)))
    assert np.array_equal(np.asarray(Image.open(out.name)), mask)
    yield [out.name]


def stack(volume: Mask) -> Files:
    first, *rest = (Image.fromarray(page) for page in volume)
    first.save("stack.tif", save_all=True, append_images=rest, compression="group4")
    yield ["stack.tif"]


def main() -> None:
    os.chdir(sys.argv[1])
    rng = np.random.default_rng(1)
    mask = rng.random((37, 53)) < 0.85
    volume = rng.random((7, 9, 11)) < 0.95
    noise = rng.integers(0, 128, mask.shape)
    for array, flags, files in [
        (
            mask,
            [],
            [*arrays(mask), *tables(mask), *images(mask, noise), *interlaced(mask)],
        ),
        (volume, ["--shape=cube"], [*arrays(volume), *stack(volume)]),
    ]:
        expected = answer(array)
        for file in files:
            print(json.dumps([file + flags, expected]))


if __name__ == "__main__":
    main()
