//! A record, written and read back as maxsq and other programs save it.

use std::fs;
use std::io::Write;
use std::path::Path;

use maxsq_record::*;
use tempfile::{TempDir, tempdir};

fn run() -> Run {
    let part = Part {
        name: "main".into(),
        solvers: vec!["=é, \"x\"".into()],
        sizes: vec![Size::flat(1000, 20)],
        densities: vec![1.0 / 3.0],
        patterns: vec!["random".into()],
        ..Part::default()
    };
    Run {
        format: FORMAT,
        complete: true,
        planned_samples: 2,
        experiment: Experiment {
            parts: vec![part],
            ..Experiment::default()
        },
        ..Run::default()
    }
}

fn samples() -> Vec<Sample> {
    let first = Sample {
        part: "main".into(),
        solver: "=é, \"x\"".into(),
        input: "random".into(),
        size: Size::flat(1000, 20),
        density: 1.0 / 3.0,
        seed: 7,
        iteration: 1,
        side: Some(3),
        batch: 1,
        metrics: vec![
            (metric::WALL_NS.into(), 123_456_789_012.0),
            (metric::PAGE_FAULTS.into(), 0.0),
        ],
        ..Sample::default()
    };
    let flags = vec![
        flag::SWITCHED.into(),
        flag::missing("cycles", "not scheduled").into(),
    ];
    let second = Sample {
        iteration: 2,
        batch: 8,
        flags,
        metrics: vec![(metric::WALL_NS.into(), 41.125)],
        ..first.clone()
    };
    vec![first, second]
}

fn written() -> TempDir {
    let dir = tempdir().unwrap();
    Writer::create(dir.path(), &run())
        .unwrap()
        .append(&samples())
        .unwrap();
    dir
}

fn read(dir: &Path) -> Result<Vec<Sample>, Error> {
    read_samples(dir, &read_run(dir)?)?.collect()
}

fn resaved(change: impl Fn(&str) -> Vec<u8>) -> Result<Vec<Sample>, Error> {
    let dir = written();
    let path = dir.path().join("samples.csv");
    let text = fs::read_to_string(&path).unwrap();
    assert_ne!(change(&text), text.as_bytes());
    fs::write(&path, change(&text)).unwrap();
    read(dir.path())
}

/// The file as a spreadsheet in a locale with decimal commas saves it.
fn with_semicolons(text: &str) -> Vec<u8> {
    let mut out = csv::WriterBuilder::new()
        .delimiter(b';')
        .from_writer(Vec::new());
    for row in csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes())
        .records()
    {
        out.write_record(row.unwrap().iter().map(|cell| cell.replace('.', ",")))
            .unwrap();
    }
    out.into_inner().unwrap()
}

#[test]
fn what_is_written_is_read_and_what_is_missing_stays_empty() {
    let dir = written();
    assert_eq!(read_run(dir.path()).unwrap(), run());
    assert_eq!(read(dir.path()).unwrap(), samples());
    let text = fs::read_to_string(dir.path().join("samples.csv")).unwrap();
    assert!(
        text.contains(
            "\n\"'=é, \"\"x\"\"\",1000,20,0.3333333333333333,7,1,native,3,123456789012,0,,,,,,,main"
        ),
        "{text}"
    );
}

#[test]
fn compressed_samples_read_the_same() {
    let dir = written();
    let plain = dir.path().join("samples.csv");
    let mut gzip = flate2::write::GzEncoder::new(
        fs::File::create(dir.path().join("samples.csv.gz")).unwrap(),
        Default::default(),
    );
    gzip.write_all(&fs::read(&plain).unwrap()).unwrap();
    gzip.finish().unwrap();
    fs::remove_file(plain).unwrap();
    assert_eq!(read(dir.path()).unwrap(), samples());
    assert!(matches!(
        Writer::create(dir.path(), &run()),
        Err(Error::NotEmpty(_))
    ));
    assert!(!dir.path().join("samples.csv").exists());
}

#[test]
fn a_spreadsheet_s_copy_reads_the_same() {
    let changes: [fn(&str) -> Vec<u8>; 9] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        with_semicolons,
        |text| text.trim_end().into(),
        |text| format!("{text},,,\n\n").into(),
        |text| text.replace("0.3333333333333333", "0.333333333").into(),
        |text| {
            text.replace("123456789012", "1.23456789012E+11")
                .replace(",7,", ",7.0,")
                .into()
        },
        |text| text.replace("wall_ns", "Wall_NS").replace("'=", "=").into(),
    ];
    for (index, change) in changes.iter().enumerate() {
        assert_eq!(resaved(change).unwrap(), samples(), "change {index}");
    }
}

#[test]
fn a_copy_that_lost_something_names_the_cause() {
    let cases = [
        (
            "123456789012",
            "1.23457E+11",
            "line 2: wall_ns is `1.23457E+11`, which a spreadsheet has rounded",
        ),
        ("123456789012", "\"123,456\"", "thousands separator"),
        (
            "123456789012",
            "\"123,456,789,012\"",
            "thousands separators",
        ),
        (",1000,", ",1.000,", "thousands separator"),
        ("41.125", "NaN", "line 3: wall_ns is `NaN`"),
        (
            "0.3333333333333333",
            "0.33",
            "density `0.33` is not in run.json",
        ),
        (
            "\"'=é, \"\"x\"\"\"",
            "#NAME?",
            "solver `#NAME?` is not in run.json",
        ),
        ("wall_ns", "time", "no `wall_ns` column"),
        (",native,", ",guess,", "source `guess`"),
    ];
    for (old, new, expected) in cases {
        let message = resaved(|text| text.replace(old, new).into())
            .unwrap_err()
            .to_string();
        assert!(message.contains(expected), "{message}");
    }
    let cut = resaved(|text| text.lines().take(2).collect::<Vec<_>>().join("\n").into());
    assert!(
        cut.unwrap_err()
            .to_string()
            .contains("1 samples where the run has 2")
    );
    let legacy = resaved(|text| text.chars().map(|letter| letter as u8).collect());
    assert!(legacy.unwrap_err().to_string().contains("not UTF-8"));
}

#[test]
fn lost_rows_are_noticed_when_a_solver_failed_too() {
    let mut failed = Run {
        planned_samples: 5,
        failures: vec![Failure {
            solver: "other".into(),
            kind: FailureKind::NoCompiler,
            detail: String::new(),
        }],
        ..run()
    };
    failed.finish(2);
    for (rows, problem) in [
        (1, Some("it has 1 samples where the run has 2")),
        (2, None),
        (3, Some("it has 3 samples where the run has 2")),
    ] {
        let dir = tempdir().unwrap();
        let kept: Vec<Sample> = samples().into_iter().cycle().take(rows).collect();
        let mut writer = Writer::create(dir.path(), &failed).unwrap();
        writer.append(&kept).unwrap();
        match (read(dir.path()), problem) {
            (Ok(found), None) => assert_eq!(found, samples()),
            (Err(error), Some(problem)) => assert!(error.to_string().contains(problem), "{error}"),
            (found, _) => panic!("{rows} rows gave {found:?}"),
        }
    }
}

#[test]
fn an_unfinished_run_cut_at_any_byte_keeps_its_whole_rows_and_can_go_on() {
    let unfinished = Run {
        complete: false,
        ..run()
    };
    let dir = tempdir().unwrap();
    Writer::create(dir.path(), &unfinished)
        .unwrap()
        .append(&samples())
        .unwrap();
    let path = dir.path().join("samples.csv");
    let whole = fs::read(&path).unwrap();
    for cut in 0..=whole.len() {
        fs::write(&path, &whole[..cut]).unwrap();
        let rows = whole[..cut]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count()
            .saturating_sub(1);
        assert_eq!(read(dir.path()).unwrap(), samples()[..rows], "cut at {cut}");
        Writer::reopen(dir.path(), &unfinished)
            .unwrap()
            .append(&samples()[rows..])
            .unwrap();
        assert_eq!(fs::read(&path).unwrap(), whole, "cut at {cut}");
    }
}

#[test]
fn rows_are_not_added_to_a_spreadsheet_s_copy() {
    let dir = written();
    let unfinished = Run {
        complete: false,
        ..run()
    };
    let path = dir.path().join("samples.csv");
    let copy = with_semicolons(&fs::read_to_string(&path).unwrap());
    fs::write(&path, &copy).unwrap();
    assert!(
        Writer::reopen(dir.path(), &unfinished)
            .unwrap_err()
            .to_string()
            .contains("another program")
    );
    assert_eq!(fs::read(&path).unwrap(), copy);
}

#[test]
fn reopening_a_finished_run_drops_nothing() {
    let dir = written();
    let path = dir.path().join("samples.csv");
    fs::write(&path, fs::read_to_string(&path).unwrap().trim_end()).unwrap();
    Writer::reopen(dir.path(), &run()).unwrap();
    assert_eq!(read(dir.path()).unwrap(), samples());
}

#[test]
fn a_newer_format_is_named_whatever_else_it_holds() {
    let dir = tempdir().unwrap();
    assert!(matches!(read_run(dir.path()), Err(Error::NotARun(_))));
    fs::write(
        dir.path().join("run.json"),
        r#"{"format": 99, "experiment": 5}"#,
    )
    .unwrap();
    assert!(matches!(
        read_run(dir.path()),
        Err(Error::Newer { found: 99, .. })
    ));
}
