use maxsq_record::{Estimator, Role, Size};

use super::*;

fn parse(text: &str) -> Result<Design> {
    Design::parse(text, Path::new("test.toml"))
}

fn solvers(text: &str) -> Vec<String> {
    parse(text).unwrap().experiment.parts.remove(0).solvers
}

#[test]
fn every_file_in_experiments_is_built_in_and_valid() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("experiments");
    let files: Vec<_> = glob::glob(&format!("{}/*.toml", folder.display()))
        .unwrap()
        .flatten()
        .collect();
    assert_eq!(files.len(), builtin::BUILTIN.len());
    for file in files {
        let name = file.file_stem().unwrap();
        let design = Design::load(Path::new(name)).unwrap();
        assert_eq!(*design.experiment.name, *name);
        assert!(!design.experiment.description.is_empty());
    }
}

#[test]
fn the_paper_experiment_follows_the_paper() {
    let main = Design::load(Path::new("paper"))
        .unwrap()
        .experiment
        .parts
        .remove(0);
    assert_eq!(
        (main.seeds.len(), main.warmups, main.repeat_matrix),
        (10, 3, true)
    );
    assert_eq!(main.estimator, Estimator::Mean { trim: 0.1 });
    assert_eq!(
        [250, 5000].map(|side| main.iterations.at(Size::flat(side, side))),
        [50, 5]
    );
}

#[test]
fn sizes_and_seeds_take_each_form() {
    let part = parse("sizes = [250, \"64x50000\", \" 3 × 4 \", \"7\"]\nseeds = [9, 4]")
        .unwrap()
        .experiment
        .parts
        .remove(0);
    assert_eq!(
        part.sizes,
        [(250, 250), (64, 50000), (3, 4), (7, 7)].map(|(rows, cols)| Size::flat(rows, cols))
    );
    assert_eq!(part.seeds, [9, 4]);
}

#[test]
fn factors_and_builds_are_crossed() {
    let text = r#"solvers = ["bitscan", { name = "dp-full-reused", ring = [2, 8], cell_bits = [32, 16] }]
        builds = ["rust", "g++  -O0"]"#;
    assert_eq!(
        solvers(text),
        [
            "bitscan",
            "dp-full-reused[ring=2]",
            "dp-full-reused[ring=2]@g++ -O0",
            "dp-full-reused[ring=2 cell_bits=16]",
            "dp-full-reused[ring=8]",
            "dp-full-reused[ring=8]@g++ -O0",
            "dp-full-reused[ring=8 cell_bits=16]",
            "bitscan (A/A)",
        ]
    );
}

#[test]
fn parts_take_what_they_lack_from_the_top() {
    let design =
        parse("seeds = 2\nwarmups = 4\n[[part]]\nname = 'a'\n[[part]]\nname = 'b'\nseeds = 3")
            .unwrap();
    let parts: Vec<_> = design
        .experiment
        .parts
        .iter()
        .map(|part| (&*part.name, part.seeds.len(), part.warmups))
        .collect();
    assert_eq!(parts, [("a", 2, 4), ("b", 3, 4)]);
    assert_eq!(design.solvers.len(), 4);
    assert_eq!(design.solver("frequency (A/A)").role, Role::Control);
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let clean = "name = \"é\"\nsolvers = [\"dp-full\"]\nrepeat_matrix = true\n";
    let typed = "\u{feff}Name = \"é\"\r\nSOLVERS = [\"DP-Full\"]\r\nrepeat-matrix = true\r\n";
    let dir = tempfile::tempdir().unwrap();
    for bytes in [
        typed.as_bytes().to_vec(),
        typed.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        std::fs::write(dir.path().join("test.toml"), bytes).unwrap();
        assert_eq!(
            Design::load(&dir.path().join("test.toml"))
                .unwrap()
                .experiment,
            parse(clean).unwrap().experiment
        );
    }
}

#[test]
fn a_name_s_limit_counts_characters() {
    let named = |length| parse(&format!("name = '{}'", "含".repeat(length)));
    assert_eq!(
        [200, 201].map(|length| named(length).is_ok()),
        [true, false]
    );
}

#[test]
fn mistakes_name_their_line_and_the_fix() {
    let cases = [
        (
            "\ndensitys = [0.5]",
            ":2: unknown key `densitys`; did you mean `densities`?",
        ),
        ("iteration = 5", "did you mean `iterations`?"),
        ("seed = 5", "did you mean `seeds`?"),
        (
            "densities = [\n0.5,\n1.5]",
            ":3: `densities` has 1.5; write a number from 0 to 1",
        ),
        ("densities = [nan]", "from 0 to 1"),
        ("densities = [0.5, 0.50]", "each item once"),
        (
            "solvers = ['frequncy']",
            ":1: unknown solver `frequncy`; did you mean `frequency`?",
        ),
        ("solvers = []", "at least one solver"),
        ("solvers = ['dp-full', 'DP-FULL']", "listed twice"),
        (
            "solvers = [{ name = 'frequency', ring = 2 }]",
            "`ring` is no factor of `frequency`",
        ),
        ("solvers = [{ name = 'dp-full', ring = 1 }]", "from 2 to"),
        (
            "solvers = [{ name = 'dp-full', cell_bits = 24 }]",
            "16 or 32",
        ),
        (
            "solvers = [{ name = 'frequency', cell_bits = 16 }]\nsizes = ['70000x2']",
            ":2: `frequency[cell_bits=16]` could overflow",
        ),
        ("solvers = ['cube-dp']", "needs volumes"),
        ("sizes = ['3x3x3']", "needs flat input"),
        ("sizes = [0]", "from 1 to"),
        ("sizes = []", "a list of 1 to"),
        ("sizes = ['64 by 5']", "ROWSxCOLS"),
        ("sizes = ['9999999999999x9999999999999']", "past the limit"),
        ("seeds = 0", "from 1 to 1000000"),
        ("seeds = 99999999999999999999999", "from 1 to 1000000"),
        ("iterations = { min = 5, max = 2, cells = 10 }", "from 5 to"),
        ("trim = 0.1", "add `estimator = \"mean\"`"),
        ("builds = ['rsut']", "\"rust\", or a C++ compiler"),
        ("reference = 'bitscan'", "among the solvers"),
        ("events = ['instrutions']", "instructions"),
        (
            "caches = [{ kib = 512, ways = 8 }, { kib = 32, ways = 8 }]",
            "smallest first",
        ),
        ("files = ['nothing-*.txt']", "no file matches"),
        ("seeds = 1\nSeeds = 2", "set twice"),
        ("name = “x”", ":1: this is not valid TOML"),
        ("seeds\u{a0}= 1", "a no-break or invisible space"),
        ("```toml\nseeds = 1\n```", "remove the Markdown fence"),
        ("", "the file sets no key"),
        ("# seeds = 1\n", "the file sets no key"),
        ("[[part]]\nseeds = 1", "lacks `name`"),
        (
            "[[part]]\nname = 'a'\n[[part]]\nname = 'a'",
            ":4: `name` has 'a'; write a name that no other part has",
        ),
        (
            "[[part]]\nname = 'a'\nclaims = ['paper']",
            ":3: `claims` belongs to the whole experiment",
        ),
        (
            "[[external]]\nname = 'frequency'",
            "a name that no other solver has",
        ),
        (
            "[[external]]\nname = 'mine'\nsource = 'nothing.c'",
            ":3: cannot read",
        ),
        (
            "[[external]]\nname = 'mine'\nsource = 'a.c'\nflags = '-O2 -g'",
            "one item for each argument",
        ),
    ];
    for (text, expected) in cases {
        let message = format!("{:#}", parse(text).expect_err(text));
        assert!(
            message.starts_with("test.toml:") && message.contains(expected),
            "{text}\n{message}"
        );
    }
}

#[test]
fn no_mutation_of_a_valid_file_panics() {
    let valid = builtin::BUILTIN
        .iter()
        .find(|(name, _)| *name == "paper")
        .unwrap()
        .1
        .as_bytes();
    let mut random = rand_mt::Mt::new(1);
    let mut refused = 0;
    for _ in 0..2000 {
        let mut bytes = valid.to_vec();
        for _ in 0..2 {
            let at = random.next_u32() as usize % valid.len();
            let from = random.next_u32() as usize % valid.len();
            bytes[at] = valid[from];
        }
        refused += usize::from(parse(&String::from_utf8_lossy(&bytes)).is_err());
    }
    assert!((100..2000).contains(&refused), "{refused}");
}

#[test]
fn files_are_found_beside_the_experiment_and_named_without_their_folders() {
    let dir = tempfile::Builder::new()
        .prefix("a [folder]")
        .tempdir()
        .unwrap();
    for (name, text) in [
        ("one/m.txt", "10\n11\n"),
        ("two/m.txt", "111\n"),
        (
            "e.toml",
            "files = ['*/m.txt', { path = 'one/m.txt', invert = true }]",
        ),
    ] {
        let path = dir.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let design = Design::load(&dir.path().join("e.toml")).unwrap();
    let files: Vec<_> = design
        .files
        .iter()
        .map(|file| (&*file.name, file.density))
        .collect();
    assert_eq!(
        files,
        [("m.txt", 0.75), ("m.txt (2)", 1.0), ("m.txt (3)", 0.25)]
    );
    assert_eq!(design.files[1].sha256, maxsq_host::hash::sha256(b"111\n"));
    assert!(design.experiment.parts[0].sizes.is_empty());
}
