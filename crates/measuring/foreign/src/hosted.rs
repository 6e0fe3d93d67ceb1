//! Sets up solutions in Python and Java, each behind a thin runner that speaks the child protocol.

use std::path::{Path, PathBuf};

use maxsq_measure::runner::Fault;
use maxsq_record::FailureKind;

use crate::code::{Built, Code, Interface, Program};
use crate::compilation::Compilation;
use crate::compiler::Compiler;
use crate::fingerprint::Fingerprint;
use crate::form::Language;
use crate::site::Site;
use crate::{cache, tidy, tokens};

const PYTHON_RUNNER: &str = include_str!("../glue/runner.py");
const JAVA_RUNNER: &str = include_str!("../glue/MaxsqRunner.java");

/// What LeetCode imports for a solution in Java.
const JAVA_IMPORTS: &str = "import java.util.*; import java.util.function.*; \
    import java.util.stream.*; import java.math.*;";

const JVM_OPTIONS: [&str; 6] = [
    // The JIT then compiles within the calls that warm it up, and not while another solver is
    // timed.
    "-Xbatch",
    // This is the collector that a JVM picks on one CPU. It keeps a heap of this size between
    // calls.
    "-XX:+UseSerialGC",
    "-Xms256m",
    // Else a JVM wakes to write statistics, and leaves their file behind when it is killed.
    "-XX:-UsePerfData",
    // Else reflection generates a class during the sixteenth call.
    "-Dsun.reflect.noInflation=true",
    // From JDK 18 on it uses a method handle instead, which would do so during the 128th.
    "-Djava.lang.invoke.MethodHandle.CUSTOMIZE_THRESHOLD=-1",
];

fn text_of(path: &Path) -> String {
    path.to_string_lossy().into()
}

pub(crate) fn python(compilation: &Compilation, site: &Site<'_>) -> Result<Built, Fault> {
    let compiler = &compilation.compiler;
    let runner = site.write("runner.py", PYTHON_RUNNER)?;
    // A copy cannot be edited under the run.
    let copy = match String::from_utf8(compilation.bytes()?) {
        Ok(text) => site.write("solution.py", tidy::with_plain_spaces(&text))?,
        Err(other_encoding) => site.write("solution.py", other_encoding.as_bytes())?,
    };
    let mut check = compiler.command(site.scratch);
    check.arg(&runner).arg("--check").arg(&copy);
    let printed = compilation.run(check.arg(compilation.file_name()), site)?;
    // A version manager's `python3` is a script that takes longer to start than Python does.
    let mut words = match printed.lines().next_back() {
        Some(path) if compiler.words.len() == 1 && Path::new(path).is_file() => vec![path.into()],
        _ => compiler.words.clone(),
    };
    words.extend(compilation.flags.iter().cloned());
    let source = compilation.path(site);
    words.extend([
        // It writes no __pycache__ beside the user's modules.
        "-B".into(),
        text_of(&runner),
        text_of(&copy),
        compilation.file_name(),
        text_of(source.parent().unwrap_or(Path::new("."))),
    ]);
    let folder = compiler.folder.clone();
    Ok(Code::program(Program { words, folder }, Interface::LeetCode).into())
}

pub(crate) fn java(compilation: &Compilation, site: &Site<'_>) -> Result<Built, Fault> {
    let compiler = &compilation.compiler;
    let tidy::Tidied { text, note } = tidy::tidy(&compilation.text()?, Language::Java);
    let tokens = tokens::split(&text);
    // javac wants a public class in a file of its name.
    let copy_name = format!("{}.java", public_class(&tokens).unwrap_or("Solution"));
    let with_imports = with_imports(&text, &tokens);
    let classes = site.folder.join("classes");
    let mut command = compiler.command(site.scratch);
    command
        .args(["-J-XX:TieredStopAtLevel=1", "-encoding", "UTF-8", "-nowarn"])
        .args(["-classpath".as_ref(), classes.as_path()])
        .args(["-d".as_ref(), classes.as_path()])
        .arg(site.write(&copy_name, &with_imports)?)
        .arg(site.write("MaxsqRunner.java", JAVA_RUNNER)?);

    let mut fingerprint = Fingerprint::new(compiler, site);
    fingerprint.add_command(&command);
    fingerprint.add_bytes(with_imports.as_bytes());
    fingerprint.add_bytes(JAVA_RUNNER.as_bytes());
    fingerprint.add_text(&std::env::var("JDK_JAVAC_OPTIONS").unwrap_or_default());
    let key = compiler.version(site.scratch).map(|version| {
        fingerprint.add_text(&version);
        fingerprint.finish()
    });
    let compile = || {
        let unwritable =
            |error: std::io::Error| Fault::new(FailureKind::Compile, error.to_string());
        std::fs::create_dir_all(&classes).map_err(unwritable)?;
        compilation.run(&mut command, site).map_err(|mut fault| {
            fault.detail = fault.detail.replace(JAVA_IMPORTS, "");
            let own_name = format!("{}:", compilation.file_name());
            fault.detail = fault.detail.replace(&format!("{copy_name}:"), &own_name);
            fault
        })?;
        files_in(&classes).map_err(unwritable)
    };
    let files = cache::fetch_or_make(&site.folder, key.clone(), || key, compile)?;

    // A class path cannot hold a colon, so such a folder can only be the one that the JVM runs in.
    let (folder, class_path) = match std::env::join_paths([&classes]) {
        Ok(_) => (compiler.folder.clone(), text_of(&classes)),
        Err(_) => (classes.clone(), ".".into()),
    };
    let mut words = vec![text_of(&jvm_of(compiler))];
    // A JVM refuses two collectors.
    let picks_collector = compilation.flags.iter().any(|flag| flag.ends_with("GC"));
    let options = JVM_OPTIONS.into_iter();
    words.extend(
        options
            .filter(|option| !(picks_collector && option.ends_with("GC")))
            .map(String::from),
    );
    words.extend(compilation.flags.iter().cloned());
    words.extend(["-classpath".into(), class_path]);
    words.extend(["MaxsqRunner".into(), compilation.file_name()]);
    for file in files {
        let name = file.strip_prefix(&classes).unwrap_or(&file);
        words.push(text_of(&name.with_extension("")).replace('/', "."));
    }
    Ok(Built {
        code: Code::program(Program { words, folder }, Interface::LeetCode),
        notes: note.into_iter().collect(),
    })
}

/// The JVM that goes with a compiler lies beside it.
fn jvm_of(compiler: &Compiler) -> PathBuf {
    let javac = compiler.words.last().map_or("", String::as_str);
    let java = Path::new(javac).with_file_name("java");
    if !javac.contains('/') {
        return java;
    }
    std::path::absolute(compiler.folder.join(&java)).unwrap_or(java)
}

/// The name of the public type at the top level.
fn public_class<'a>(tokens: &[&'a str]) -> Option<&'a str> {
    let mut depth = 0;
    let mut is_public = false;
    for pair in tokens.windows(2) {
        match pair[0] {
            "{" => depth += 1,
            "}" => depth -= 1,
            "public" if depth == 0 => is_public = true,
            "class" | "interface" | "enum" | "record" if is_public => return Some(pair[1]),
            _ => {}
        }
    }
    None
}

/// `text` with the usual imports after its package, on a line that it already has.
fn with_imports(text: &str, tokens: &[&str]) -> String {
    let package_end = match tokens {
        ["package", rest @ ..] => rest.iter().find(|&&token| token == ";"),
        _ => None,
    };
    let at = package_end.map_or(0, |end| tokens::offset(end, text) + 1);
    format!("{}{JAVA_IMPORTS}{}", &text[..at], &text[at..])
}

fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.is_dir() {
            files.extend(files_in(&path)?);
        } else {
            files.push(path);
        }
    }
    Ok(files)
}
