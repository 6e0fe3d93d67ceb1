//! Reports as a browser, a spreadsheet and a Markdown viewer take them.
#![cfg(unix)]

mod chromium;

use std::collections::BTreeSet;
use std::fs;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::tempdir;

use crate::compare::{compare, machine};
use crate::support::{assert_contains, maxsq, profile};
use chromium::Chromium;

const MARKUP: &str = "<script>console.error(1)</script>";
const FORMULA: &str = "=1+1";
const PHONE: u32 = 360;
const LAPTOP: u32 = 1280;

/// Profiles with each text as label and the other as the name of experiment and part, compares the
/// runs, and returns the three report directories.
fn reports_with_awkward_names(dir: &Path) -> [PathBuf; 3] {
    for (out, label, name) in [("a", MARKUP, FORMULA), ("b", FORMULA, MARKUP)] {
        let experiment = format!(
            "name = '{name}'\nclaims = ['paper']\nsizes = [24, 48]\ndensities = [0.3, 0.7]\n\
             patterns = ['random', 'blobs']\nseeds = 2\niterations = 2\n[[part]]\nname = '{name}'"
        );
        let mut command = profile(dir, &experiment, out);
        command
            .args(["--counters", "model", "--label", label])
            .assert()
            .success();
    }
    maxsq(dir)
        .args(["compare", "a", "b", "--out", "both"])
        .assert()
        .success();
    ["a", "b", "both"].map(|name| dir.join(name))
}

fn files(dir: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = [dir.to_owned(), dir.join("figures")]
        .into_iter()
        .flat_map(fs::read_dir)
        .flatten();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|ending| ending == extension))
        .collect()
}

/// The kinds of file in `dir` in which a user's text has become more than text.
fn unescaped(dir: &Path) -> Vec<&'static str> {
    let is_faulty = |extension: &str, text: &str| match extension {
        "csv" => text
            .split([',', '\n'])
            .any(|cell| cell.trim_start_matches('"').starts_with('=')),
        "json" => serde_json::from_str::<Value>(text).is_err(),
        _ => text.contains("<script"),
    };
    let has_fault = |extension: &&str| {
        let files = files(dir, extension);
        assert!(!files.is_empty(), "no .{extension} file in {dir:?}");
        files
            .iter()
            .any(|file| is_faulty(extension, &fs::read_to_string(file).unwrap()))
    };
    ["html", "svg", "md", "csv", "json"]
        .into_iter()
        .filter(has_fault)
        .collect()
}

/// What is wrong with `file` in a window of `width` pixels.
fn faults(browser: &mut Chromium, file: &Path, width: u32) -> BTreeSet<&'static str> {
    let mut faults = BTreeSet::new();
    for event in browser.open(file, width) {
        let details = &event["params"];
        faults.extend(match event["method"].as_str().unwrap_or_default() {
            "Runtime.exceptionThrown" | "Runtime.consoleAPICalled" | "Log.entryAdded" => {
                Some("console")
            }
            "Network.requestWillBeSent" => {
                let url = details["request"]["url"].as_str().unwrap();
                let is_own =
                    url.starts_with("data:") || url == format!("file://{}", file.display());
                if is_own { None } else { Some("request") }
            }
            _ => None,
        });
    }
    browser.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)");
    for (fault, test) in [
        ("script", "!!document.querySelector('script')"),
        ("malformed", "!!document.querySelector('parsererror')"),
        (
            "image",
            "[...document.images].some(image => !image.naturalWidth)",
        ),
        (
            "image",
            "[...document.querySelectorAll('svg')].some(svg => !svg.getBBox().width)",
        ),
        (
            "overflow",
            "!!document.body && document.documentElement.scrollWidth > innerWidth",
        ),
    ] {
        if browser.evaluate(test).as_bool().unwrap() {
            faults.insert(fault);
        }
    }
    faults
}

#[test]
fn labels_and_names_stay_text_in_every_file() {
    let dir = tempdir().unwrap();
    let [run, other, both] = reports_with_awkward_names(dir.path());
    for report in [&run, &other, &both] {
        assert_eq!(unescaped(report), [""; 0], "{report:?}");
    }
    let read = |path: PathBuf| fs::read_to_string(path).unwrap();
    assert_contains(
        &read(both.join("comparison.csv")),
        &format!("\n'{FORMULA},'{FORMULA},"),
    );
    assert_contains(
        &read(both.join("README.md")),
        "&lt;script&gt;console.error(1)",
    );
    let json: Value = serde_json::from_str(&read(both.join("comparison.json"))).unwrap();
    assert_eq!(json["machines"][0]["name"], MARKUP);
    assert_eq!(json["machines"][0]["experiment"], FORMULA);

    for (extension, text) in [
        ("html", MARKUP),
        ("svg", MARKUP),
        ("md", MARKUP),
        ("csv", FORMULA),
        ("json", FORMULA),
    ] {
        let planted = both.join("planted").with_extension(extension);
        fs::write(&planted, text).unwrap();
        assert_eq!(unescaped(&both), [extension]);
        fs::remove_file(planted).unwrap();
    }
}

#[test]
#[ignore = "needs Chromium"]
fn reports_open_cleanly_at_laptop_and_phone_width() {
    let dir = tempdir().unwrap();
    let awkward = reports_with_awkward_names(dir.path());
    compare(dir.path(), (0..12).map(machine)).success();
    let browser = &mut Chromium::start();
    for report in awkward.iter().chain([&dir.path().join("out")]) {
        let mut drawn = 0;
        let mut text = String::new();
        for page in files(report, "html") {
            for width in [LAPTOP, PHONE] {
                let found = faults(browser, &page, width);
                assert!(found.is_empty(), "{page:?} at {width} px: {found:?}");
            }
            let figures = browser.evaluate("document.querySelectorAll('figure svg').length");
            drawn += figures.as_u64().unwrap() as usize;
            text += browser
                .evaluate("document.body.innerText")
                .as_str()
                .unwrap();
        }
        assert_eq!(drawn, files(report, "svg").len());
        if awkward.contains(report) {
            assert_contains(&text, MARKUP);
            assert_contains(&text, FORMULA);
        }
        for figure in files(report, "svg").iter().chain(&files(report, "png")) {
            let found = faults(browser, figure, LAPTOP);
            assert!(found.is_empty(), "{figure:?}: {found:?}");
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn each_check_in_the_browser_can_fail() {
    let dir = tempdir().unwrap();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let remote = format!(
        "<link rel=stylesheet href='http://{}/a.css'>",
        server.local_addr().unwrap()
    );
    std::thread::spawn(move || server.incoming().for_each(drop));
    let browser = &mut Chromium::start();
    for (name, content, expected) in [
        ("clean.html", "<p>Text", &[][..]),
        ("script.html", MARKUP, &["console", "script"]),
        ("throws.html", "<body onload='missing()'>", &["console"]),
        ("remote.html", &remote, &["console", "request"]),
        (
            "image.html",
            "<img src='data:image/png;base64,AAAA'>",
            &["image"],
        ),
        ("blank.html", "<svg></svg>", &["image"]),
        (
            "wide.html",
            "<details><p style='width: 500px'>Text</details>",
            &["overflow"],
        ),
    ] {
        let file = dir.path().join(name);
        fs::write(&file, content).unwrap();
        let found: Vec<_> = faults(browser, &file, PHONE).into_iter().collect();
        assert_eq!(found, expected, "{name}");
    }
    let torn = dir.path().join("torn.svg");
    fs::write(&torn, "<svg xmlns='http://www.w3.org/2000/svg'><text>a<b").unwrap();
    assert!(faults(browser, &torn, LAPTOP).contains("malformed"));
}
