//! What `write` leaves in a run directory.

pub mod records;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use maxsq_analysis::{Estimate, SIDE};
use maxsq_made_up::{MadeUp, design, solver};
use maxsq_record::metric::{L1D_MISSES, WALL_NS};
use maxsq_record::{
    Claims, EventStatus, Failure, FailureKind, InputFile, Part, Shard, Size, Source, flag,
};
use maxsq_report::chart::{Axis, Figure, Panel, Style};
use maxsq_report::document::{Document, Section};
use tempfile::TempDir;

use self::records::{default_like, paper_like};

pub struct Report {
    dir: TempDir,
    pub terminal: String,
}

impl Report {
    pub fn of(record: &MadeUp) -> Self {
        let dir = TempDir::new().unwrap();
        record.write(dir.path());
        let written = maxsq_study::report::write(dir.path()).unwrap();
        assert_eq!(written.path, dir.path().join("report.html"));
        Self {
            dir,
            terminal: written
                .text
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        }
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.dir.path().join(name)).unwrap()
    }

    /// Its two pages in Markdown.
    fn markdown(&self) -> String {
        self.read("README.md") + &self.read("checks.md")
    }

    /// Both the HTML and the Markdown hold `words`.
    fn assert_says(&self, words: &str) {
        let html = self.read("report.html") + &self.read("checks.html");
        for text in [html, self.markdown()] {
            let is_said = text.replace('\\', "").contains(words);
            assert!(is_said, "no {words:?} in:\n{}", self.markdown());
        }
    }

    fn summary(&self) -> Vec<BTreeMap<String, String>> {
        csv::Reader::from_reader(self.read("summary.csv").as_bytes())
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }
}

fn files(dir: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = [dir.into(), dir.join("figures")]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let paths = entries
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    paths
        .map(|path| {
            (
                path.file_name().unwrap().to_str().unwrap().into(),
                fs::read(&path).unwrap(),
            )
        })
        .collect()
}

/// One configuration, in which dp-full takes 3 ns a cell and frequency 1.
fn small() -> MadeUp {
    MadeUp::new(&[])
        .part(
            design("main", &[100], &[0.5], 3),
            ["dp-full", "frequency"].map(solver),
        )
        .timed(|call| {
            if call.solver.name == "dp-full" {
                3.0
            } else {
                1.0
            }
        })
}

#[test]
fn a_default_report_has_every_general_figure_and_the_layout_ratio() {
    let report = Report::of(&default_like());
    let written = files(report.dir.path());
    for name in ["speedup-main", "time-main", "by-size", "layouts"] {
        assert!(written[&format!("{name}.png")].starts_with(b"\x89PNG"));
        report.read(&format!("figures/{name}.svg"));
        assert!(
            report
                .read("README.md")
                .contains(&format!("(figures/{name}.png)"))
        );
    }
    assert!(
        report
            .read("figures/by-size.svg")
            .contains("Valgrind simulation for L1 misses")
    );
    report.assert_says("At 2048×2048, density 0.5, the strided walk");
    report.assert_says("12.0× for frequency (Valgrind simulation)");
    report.assert_says("at 2000×2000");
    report.assert_says("Each part times its reference twice");
    assert_eq!(report.read("verdicts.json"), "[]\n");
    assert!(
        !report.read("report.html").contains("src="),
        "the page loads nothing"
    );
}

#[test]
fn a_paper_report_has_eight_figures_and_a_verdict_for_each_claim_and_build() {
    let report = Report::of(&paper_like());
    let written = files(report.dir.path());
    assert_eq!(
        written
            .keys()
            .filter(|name| name.starts_with("paper-") && name.ends_with(".png"))
            .count(),
        8
    );
    assert!(
        written.values().map(Vec::len).sum::<usize>() - written["samples.csv"].len() < 1_500_000
    );
    assert!(
        report
            .read("figures/paper-full-histogram.svg")
            .contains("paper: mean 3.32×")
    );

    let verdicts: Vec<serde_json::Value> =
        serde_json::from_str(&report.read("verdicts.json")).unwrap();
    assert_eq!(verdicts.len(), 9 * 3);
    let p2 = verdicts
        .iter()
        .find(|entry| entry["id"] == "P2" && entry["build"] == "rust")
        .unwrap();
    assert_eq!(
        (&p2["verdict"], &p2["evidence"][0]),
        (&"direction-only".into(), &"timing".into())
    );
    let mean = &p2["figures"][0];
    assert!(mean["paper"] == 3.32 && mean["low"].as_f64() < mean["value"].as_f64());
    assert!(
        report
            .terminal
            .contains("as fast as rolling DP: neither figure comes back")
    );
    report.assert_says("in 315 of 350 cases");
    report.assert_says("Estimator: the median, where the paper has the mean");
}

#[test]
fn the_terminal_gets_a_short_summary_in_plain_words() {
    let mut explained = default_like();
    explained.run.experiment.claims = vec![Claims::Explanation];
    for record in [default_like(), paper_like(), explained] {
        let terminal = Report::of(&record).terminal;
        let (answer, _) = terminal.split_once("Brackets are").unwrap();
        assert!(answer.split_whitespace().count() < 160, "{terminal}");
        for jargon in ["A/A", "H4", "P1", "part main"] {
            assert!(!terminal.contains(jargon), "{terminal}");
        }
    }
}

#[test]
fn a_figure_of_zeros_becomes_a_sentence() {
    let report = Report::of(&small().measured(Source::Model, |_| vec![(L1D_MISSES, 0.0)]));
    report.assert_says("L1 data misses per cell: every value is 0. Source: cache model");
    assert!(!files(report.dir.path()).contains_key("l1d-misses-main.png"));
}

#[test]
fn the_same_samples_in_reverse_order_give_the_same_bytes() {
    let mut record = MadeUp::new(&[Claims::Paper])
        .part(
            design("main", &[250, 2000], &[0.5], 4),
            ["dp-full", "frequency"].map(solver),
        )
        .timed(|call| call.noise(0.2));
    let mut first = files(Report::of(&record).dir.path());
    record.samples.reverse();
    let mut second = files(Report::of(&record).dir.path());
    assert!(first.remove("samples.csv") != second.remove("samples.csv"));
    assert!(first == second);
}

#[test]
fn only_its_own_stale_figures_are_removed() {
    let dir = TempDir::new().unwrap();
    let write = |names: &[&str]| {
        let mut section = Section::new("s");
        for name in names {
            let panel = Panel::new("", Axis::linear(""), Axis::linear(""));
            section.figure(Figure::new(name, "", "").panel(panel.points(
                "",
                Style::nth(0),
                [(1.0, Some(Estimate::exact(1.0)))],
            )));
        }
        Document {
            sections: vec![section],
            ..Document::default()
        }
        .write(dir.path())
        .unwrap();
    };
    write(&["old"]);
    let folder = dir.path().join("figures");
    fs::copy(folder.join("old.png"), folder.join("copy.png")).unwrap();
    fs::write(folder.join("mine.svg"), "<svg/>").unwrap();
    write(&["../New", "new"]);
    let names: Vec<String> = files(dir.path()).into_keys().collect();
    assert_eq!(
        names,
        [
            "README.md",
            "copy.png",
            "mine.svg",
            "new-2.png",
            "new-2.svg",
            "new.png",
            "new.svg",
            "report.html"
        ]
    );
}

#[test]
fn the_summary_has_estimates_and_leaves_the_unmeasured_empty() {
    let report = Report::of(&small().measured(Source::Model, |call| {
        if call.seed == 1 {
            vec![(L1D_MISSES, 0.0)]
        } else {
            vec![]
        }
    }));
    let rows = report.summary();
    let cells = |source: &str, names: [&str; 5]| {
        let row = rows
            .iter()
            .find(|row| row["solver"] == "dp-full" && row["source"] == source)
            .unwrap();
        names.map(|name| row[name].clone())
    };
    assert_eq!(
        cells(
            "native",
            [WALL_NS, "speedup", "speedup_high", "reference", L1D_MISSES]
        ),
        ["30000", "3", "3", "frequency", ""]
    );
    assert_eq!(
        cells(
            "model",
            [WALL_NS, "speedup", L1D_MISSES, "l1d_misses_low", "seeds"]
        ),
        ["", "", "0", "", "1"]
    );
    assert!(
        report
            .terminal
            .contains("frequency is 3.00× [3.00, 3.00] as fast as dp-full")
    );
}

#[test]
fn whatever_limits_a_run_is_said() {
    let mut record = small().measured(Source::Valgrind, |_| vec![(L1D_MISSES, 7.0)]);
    record.samples[0].flags.push(flag::SWITCHED.into());
    let run = &mut record.run;
    (run.complete, run.planned_samples, run.build.debug) = (false, 90, true);
    run.shard = Some(Shard { index: 2, count: 3 });
    run.experiment.cut_of = Some("paper".into());
    run.notes.push("No PMU was found".into());
    run.counters.events[0].status = EventStatus::FailedCheck;
    run.counters.empty_region.insert(WALL_NS.into(), 31.0);
    run.failures.push(Failure {
        solver: "dp-full".into(),
        kind: FailureKind::WrongAnswer,
        detail: "seed 3:\n```\nside 4".into(),
    });
    let report = Report::of(&record);
    for words in [
        "DEBUG BUILD",
        "partial: it has 36 of 90",
        "shard 2 of 3",
        "dp-full answered wrongly",
    ] {
        report.assert_says(words);
        assert!(report.terminal.contains(words));
    }
    for words in [
        "short form of the experiment “paper”",
        "No PMU was found",
        "no figure uses them: l1d_misses",
        "wall_ns 31.0",
        "1 switched",
        "seed 3:\n```\nside 4",
    ] {
        report.assert_says(words);
    }
    assert!(report.read("README.md").contains("````text\nseed 3"));
    assert!(report.read("figures/time-main.svg").contains("DEBUG BUILD"));
    assert!(
        !report.terminal.contains("as fast as dp-full"),
        "a wrong solver is no answer"
    );
    assert!(
        report
            .summary()
            .iter()
            .all(|row| row[L1D_MISSES].is_empty())
    );
}

#[test]
fn simulated_caches_are_listed_only_if_something_was_simulated() {
    let simulated = small().measured(Source::Model, |_| vec![(L1D_MISSES, 7.0)]);
    let listed = [small(), simulated].map(|mut record| {
        record.run.counters.geometry_origin = maxsq_record::GeometryOrigin::Assumed;
        let markdown = Report::of(&record).markdown();
        markdown.contains("| simulated caches | assumed:")
    });
    assert_eq!(listed, [false, true]);
}

#[test]
fn a_run_cut_short_gets_a_report_down_to_no_samples() {
    let mut record = MadeUp::new(&[Claims::Paper, Claims::Explanation])
        .part(
            design("main", &[250, 2000], &[0.1, 0.9], 2),
            ["dp-full", "frequency", "frequency-strided"].map(solver),
        )
        .timed(|call| call.noise(0.1));
    (record.run.complete, record.run.planned_samples) = (false, record.samples.len() as u64);
    for kept in [55, 7, 1, 0] {
        record.samples.truncate(kept);
        Report::of(&record).assert_says(&format!("partial: it has {kept} of 96"));
    }
}

#[test]
fn users_text_stays_text_and_files_show_their_sides() {
    const TEXT: &str = "=<script>*a*,\"b\"</script>";
    let mut record = MadeUp::new(&[]);
    let file = InputFile {
        name: TEXT.into(),
        sha256: "ab".repeat(32),
        size: Size::flat(30, 40),
        density: 0.25,
        rule: TEXT.into(),
    };
    record.run.files.push(file);
    record.run.label = Some(format!("{TEXT}\u{1b}[2J"));
    record.run.experiment.name = TEXT.into();
    record.run.experiment.description = format!("{TEXT}\n# no heading");
    let part = Part {
        files: vec![TEXT.into()],
        ..design(TEXT, &[], &[], 2)
    };
    let mut record = record
        .part(part, [TEXT, "frequency"].map(solver))
        .timed(|_| 1.0);
    record
        .samples
        .iter_mut()
        .for_each(|sample| sample.side = Some(17));
    let report = Report::of(&record);
    let mut written = files(report.dir.path());
    written.retain(|name, _| {
        [".html", ".md", ".svg"]
            .iter()
            .any(|end| name.ends_with(end))
    });
    assert!(written.len() > 2);
    for (name, bytes) in written {
        let text = String::from_utf8(bytes).unwrap();
        assert!(
            text.contains("&lt;script&gt;")
                && !text.contains("<script")
                && !text.contains('\u{1b}'),
            "{name}"
        );
    }
    let markdown = report.markdown();
    assert!(
        markdown.contains("| 30×40 | 0.25 | 17 |")
            && !markdown.contains("*a*")
            && !markdown.contains("\n# no")
    );
    let row = &report.summary()[0];
    assert_eq!(row[SIDE], "17");
    assert!(
        ["solver", "part", "input"]
            .iter()
            .all(|name| row[*name] == format!("'{TEXT}"))
    );
}

#[test]
fn a_disturbed_call_is_counted_but_does_not_flatten_the_histogram() {
    let mut record = MadeUp::new(&[Claims::Paper])
        .part(
            design("main", &[100], &[0.5], 30),
            ["dp-full", "frequency"].map(solver),
        )
        .timed(|call| {
            if call.solver.name == "dp-full" && call.seed == 1 {
                90.0
            } else {
                1.0
            }
        });
    let twins = record
        .samples
        .iter_mut()
        .filter(|sample| sample.solver.contains("A/A"));
    twins.for_each(|sample| sample.metrics[0].1 *= 2.0);
    let report = Report::of(&record);
    assert!(
        report
            .read("figures/paper-full-histogram.svg")
            .contains("mean 3.97× (1 above 6.64× not drawn)")
    );
    report.assert_says("very noisy: frequency differs from a copy of itself by up to 100%");
    assert!(!Report::of(&small()).terminal.contains("very noisy"));
}
