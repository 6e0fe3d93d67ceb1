"""Writes seeded masks with the libraries that people use into the folder given.

Prints one JSON line for each file: its name, the flags it needs, and the answer for the array
that it came from.
"""

import gzip
import json
import os
import pprint
import struct
import sys
import warnings
import zlib
from collections.abc import Iterator
from itertools import product
from typing import Any

import nibabel as nib
import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
import rasterio  # type: ignore[import-untyped, unused-ignore]
import tifffile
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


def archives(mask: Mask) -> Files:
    stem = f"{mask.ndim}d"
    np.savez(f"{stem}.npz", mask)
    np.savez_compressed(f"{stem}-many.npz", other=~mask, wanted=mask, spacing=np.ones(3))
    with gzip.open(f"{stem}.npy.gz", "wb") as out:
        np.save(out, mask)
    yield from ([f"{stem}.npz"], [f"{stem}-many.npz", "--array=wanted"], [f"{stem}.npy.gz"])
    shaped = [mask[..., None], mask[None], mask[None, ..., None], np.stack([mask] * 3, -1)]
    for (number, array), order in product(enumerate(shaped), "CF"):
        name = f"{stem}-axes-{number}-{order}.npy"
        np.save(name, np.asfortranarray(array) if order == "F" else np.ascontiguousarray(array))
        yield [name]


def printed(mask: Mask) -> Files:
    with np.printoptions(threshold=sys.maxsize):
        arrays = [mask.astype(dtype) for dtype in ["?", "u1", "f4", "i8"]]
        texts = [show(array) for array, show in product(arrays, [str, repr])]
        texts += [pprint.pformat(mask.tolist()), repr(list(arrays[1]))]
        if mask.ndim == 2:
            texts += ["\n".join(map(str, arrays[1])), repr([list(row) for row in arrays[1]])]
    for number, text in enumerate(texts):
        with open(f"{mask.ndim}d-printed-{number}.txt", "w") as out:
            print(text, file=out)
        yield [out.name]


def scientific(mask: Mask, labels: NDArray[np.int64]) -> Files:
    """TIFF from tifffile and NIfTI from nibabel."""
    stem = f"{mask.ndim}d-{len(mask)}"
    styles: list[dict[str, Any]] = [
        {},
        {"compression": "zlib", "tile": (16, 16)},
        {"byteorder": ">", "bigtiff": True, "rowsperstrip": 5},
    ]
    arrays = [mask, mask[..., None], *(labels.astype(t) for t in ["u1", "u2", "i4", "f4"])]
    cases = list(product(arrays, styles))
    axes, grey = "ZYX"[-mask.ndim :], labels.astype("u1")
    cases += [
        (grey, {"truncate": True, "photometric": "minisblack"}),
        (grey, {"photometric": "miniswhite"}),
        (grey, {"imagej": True, "metadata": {"axes": axes}}),
        (labels.astype(">u2"), {"imagej": True, "truncate": True, "metadata": {"axes": axes}}),
        (np.stack([grey * 80] * 3, -1), {"photometric": "rgb"}) if mask.ndim == 2 else (grey, {}),
    ]
    for number, (array, style) in enumerate(cases):
        tifffile.imwrite(f"{stem}-{number}.tif", array, **style)
        yield [f"{stem}-{number}.tif", *(["--threshold=1"] if array.max() > 127 else [])]
    for kind in ["imagej", "ome", "shaped"]:
        metadata = {"axes": axes.replace("Y", "CY")}
        channels = np.stack([~mask, mask], -3).astype("u1")
        options: dict[str, Any] = {kind: True, "metadata": metadata}
        tifffile.imwrite(f"{stem}-{kind}.tif", channels, **options)
        yield [f"{stem}-{kind}.tif", "--channel=1"]
    kinds = product([nib.Nifti1Image, nib.Nifti2Image], ["u1", ">i2", "f4"], ["nii", "nii.gz"])
    for number, (image, dtype, extension) in enumerate(kinds):
        header = image.header_class(endianness=">" if ">" in dtype else "<")
        name = f"{stem}-{number}.{extension}"
        image(labels.astype(dtype), np.eye(4), header, dtype=dtype).to_filename(name)
        yield [name]
    nib.Nifti1Image(mask * 0.75, np.eye(4), dtype="i2").to_filename(f"{stem}-scaled.nii")
    yield [f"{stem}-scaled.nii"]
    for dtype in ["u1", "i2", "i4"]:
        name = f"{stem}-spread-{dtype}.nii"
        nib.Nifti1Image(labels * 1.0, np.eye(4), dtype=dtype).to_filename(name)
        yield [name]


def rasters(mask: Mask) -> Files:
    """Rasters whose other cells are nodata, or are ruled out by a validity mask."""

    def create(name: str, dtype: str, **options: Any) -> Any:
        size = {"height": mask.shape[0], "width": mask.shape[1], "count": 1}
        place = rasterio.Affine(1, 0, 0, 0, -1, 50)
        return rasterio.open(name, "w", dtype=dtype, transform=place, **(size | options))

    tiles = {"tiled": True, "blockxsize": 16, "blockysize": 16}
    styles: list[dict[str, Any]] = [
        {},
        {"compress": "lzw", "predictor": 2, "sparse_ok": True, **tiles},
        {"compress": "deflate", "sparse_ok": True, "blockysize": 1},
        {"driver": "AAIGrid"},
    ]
    gaps = [("uint8", 255), ("int16", -9999), ("float32", np.nan), ("float32", -3.4028235e38)]
    for number, ((dtype, nodata), style) in enumerate(product(gaps, styles)):
        name = f"raster-{number}.{'asc' if 'driver' in style else 'tif'}"
        with create(name, dtype, nodata=nodata, **style) as out:
            out.write(np.where(mask, 7, nodata).astype(dtype), 1)
        yield from ([name], [name, "--value=0", "--invert"])
    for internal in [True, False]:
        name = f"validity-{internal}.tif"
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=internal), create(name, "uint8", **tiles) as out:
            out.write(np.full(mask.shape, 200, "uint8"), 1)
            out.write_mask(mask)
            out.build_overviews([2])
        yield [name]
    predictions = [("uint16", 2), ("int32", 2), ("float32", 3), ("float64", 3)]
    for (dtype, predictor), order in product(predictions, ["little", "big"]):
        name = f"predicted-{dtype}-{order}.tif"
        coding = {"compress": "deflate", "predictor": predictor, "endianness": order}
        with create(name, dtype, **coding, **tiles) as out:
            out.write((mask * 300).astype(dtype), 1)
        yield [name]
    # Neither a baseline TIFF nor a BMP has a place for nodata, so GDAL writes an .aux.xml file.
    for name, kind in [("aux.tif", {"profile": "baseline"}), ("aux.bmp", {"driver": "BMP"})]:
        with create(name, "uint8", nodata=255, **kind) as out:
            out.write(np.where(mask, 7, 255).astype("uint8"), 1)
        yield [name]
    with create("cog.tif", "uint8", count=3, driver="COG", compress="jpeg") as out:
        out.write(np.full((3, *mask.shape), 90, "uint8"))
        out.write_mask(mask)
    yield ["cog.tif", "--threshold=0"]
    ycbcr = {"compress": "jpeg", "photometric": "ycbcr", "jpeg_quality": 95}
    for name, blocks in [("ycbcr-strips.tif", {"blockysize": 16}), ("ycbcr-tiles.tif", tiles)]:
        with create(name, "uint8", count=3, **ycbcr, **blocks) as out:
            out.write(np.stack([mask * 255] * 3).astype("uint8"))
        yield [name]
    for interleave, dtype in product(["band", "pixel"], ["uint8", "float32"]):
        name = f"bands-{interleave}-{dtype}.tif"
        with create(name, dtype, count=3, interleave=interleave, compress="lzw", **tiles) as out:
            out.write(np.stack([~mask, ~mask, mask]).astype(dtype))
        yield [name, "--channel=2"]


def pictures(mask: Mask, labels: NDArray[np.int64]) -> Files:
    bilevel, labelled = Image.fromarray(mask), Image.fromarray(labels.astype("u1"))
    grey = bilevel.convert("L")
    in_alpha = Image.merge("RGBA", [Image.new("L", grey.size)] * 3 + [grey])
    coloured = labelled.convert("P")
    coloured.putpalette([0, 0, 0, 128, 0, 0, 0, 255, 0, 0, 0, 255])
    kinds = [bilevel, grey, grey.convert("RGB"), labelled, in_alpha, coloured]
    for (number, picture), extension in product(enumerate(kinds), ["png", "bmp", "gif", "webp"]):
        picture.save(f"picture-{number}.{extension}", lossless=True)
        yield [f"picture-{number}.{extension}"]
    for mode, progressive in product(["L", "RGB", "CMYK"], [False, True]):
        name = f"{mode}-{progressive}.jpg"
        grey.convert(mode).save(name, quality=95, progressive=progressive)
        yield [name]
    grey.save("lossy.webp", quality=95)
    grey.convert("RGB").save("lossy.tif", compression="jpeg", quality=95)
    bilevel.save("fax.tif", compression="group4", tiffinfo={262: 0})
    yield from (["lossy.webp"], ["lossy.tif"], ["fax.tif", "--value=1"])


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
    # Whole strips and tiles are empty, so that a sparse file leaves them out.
    mask[:16, :16] = mask[20] = False
    # tifffile warns that it stores three or four slices as colours.
    warnings.simplefilter("ignore")
    for array in [mask, volume, volume[:3], volume[:4]]:
        labels = array * rng.integers(1, 4, array.shape)
        files = [*scientific(array, labels)]
        if array is mask or array is volume:
            files += [*arrays(array), *archives(array), *printed(array)]
        if array is mask:
            files += [*tables(mask), *images(mask, noise), *interlaced(mask)]
            files += [*pictures(mask, labels), *rasters(mask)]
        if array is volume:
            files += stack(volume)
        flags, expected = ["--shape=cube"] * (array.ndim - 2), answer(array)
        for file in files:
            print(json.dumps([file + flags, expected]))


if __name__ == "__main__":
    main()
