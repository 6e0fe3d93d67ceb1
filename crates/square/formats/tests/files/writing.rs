//! Written files.

use std::fs;

use maxsq_formats::{
    Area, Format, Matrix, NewFile, Options, read_path, write_matrix, write_overlay,
};

#[test]
fn every_format_reads_back() {
    let dir = tempfile::tempdir().unwrap();
    for (rows, cols) in [(1, 1), (5, 1), (1, 2), (2, 2), (3, 2), (9, 67)] {
        for (seed, density) in (0..8).zip([0.0, 1.0, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5]) {
            let grid = maxsq_grid::random(rows, cols, density, seed);
            for extension in ["txt", "pbm", "PNG", "npy"] {
                let path = dir.path().join(format!("{rows}x{cols}-{seed}.{extension}"));
                let file = NewFile::at(&path).unwrap();
                let format = Format::of(&path).unwrap();
                let fill = |index, row: &mut [u8]| row.copy_from_slice(grid.row(index));
                write_matrix(file, format, [rows, cols], fill).unwrap();
                let loaded = read_path(&path, &Options::default()).unwrap();
                assert_eq!(loaded.matrix, Matrix::Flat(grid.clone()), "{path:?}");
            }
        }
    }
}

#[test]
fn a_file_that_appears_meanwhile_is_kept() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("m.txt");
    let file = NewFile::at(&path).unwrap();
    fs::write(&path, "mine").unwrap();
    let error = write_matrix(file, Format::Text, [1, 1], |_, _| {}).unwrap_err();
    assert!(error.to_string().contains("exists already"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "mine");
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), 1);
}

#[test]
fn an_overlay_colours_exactly_the_answer() {
    let dir = tempfile::tempdir().unwrap();
    let path = dir.path().join("overlay.png");
    let area = Area {
        top: 1,
        left: 2,
        height: 3,
        width: 4,
    };
    let file = NewFile::at(&path).unwrap();
    assert_eq!(
        write_overlay(file, [5, 6], &[1; 30], Some(&[255; 30]), Some(area)),
        Ok(1)
    );

    let mut decoder = png::Decoder::new(std::io::Cursor::new(fs::read(path).unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut rgb = [0; 90];
    decoder.read_info().unwrap().next_frame(&mut rgb).unwrap();
    for (at, pixel) in rgb.chunks(3).enumerate() {
        let is_inside = (1..4).contains(&(at / 6)) && at % 6 >= 2;
        assert_eq!(pixel != [255; 3], is_inside, "pixel {at}");
    }
}
