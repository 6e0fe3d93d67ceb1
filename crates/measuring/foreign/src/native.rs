//! Builds C, C++ and Rust into shared libraries, one for each placement, that run as fast as the
//! same source would in a program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use maxsq_grid::placement::OFFSETS;
use maxsq_measure::runner::Fault;

use crate::code::{Built, Code, Interface};
use crate::compilation::{Compilation, SourceFile};
use crate::fingerprint::included::rustc_options;
use crate::fingerprint::{Fingerprint, are_self_contained};
use crate::form::{Form, Language};
use crate::library::{FUNCTIONS, TABLE};
use crate::site::Site;
use crate::{cache, glue, openmp, tidy, tokens};

/// By default a library lets a program replace its functions and variables. That stops inlining,
/// and sends calls through the PLT and variables through the GOT.
const BIND_LOCALLY: &[&str] = &["-fvisibility=hidden", "-fno-semantic-interposition"];

/// The standard library's templates stay visible, and -O0 code calls them for each `operator[]`.
const DIRECT_CALLS: &[&str] = if cfg!(target_os = "linux") {
    &["-Wl,-Bsymbolic-functions"]
} else {
    &[]
};

/// Whether a library's thread-locals can lie at a fixed distance from the thread pointer, as a
/// program's do, so that reaching one takes no call. The worker is started with room for them.
const HAS_STATIC_TLS: bool = cfg!(all(target_os = "linux", target_env = "gnu"));

/// Debug information changes no instruction. Valgrind 3.19 cannot read Clang's version 5.
const LINE_TABLES: &str = "-gdwarf-4";

pub(crate) fn build(compilation: &Compilation, site: &Site<'_>) -> Result<Built, Fault> {
    let library = SharedLibrary::new(compilation, site)?;
    let inputs = library.read_inputs();
    let notes = inputs
        .iter()
        .filter_map(|inputs| openmp::ignored_pragma(&inputs.preprocessed, &compilation.flags))
        .chain(library.note.clone())
        .collect();
    let key = inputs.and_then(|inputs| inputs.key);
    let key_afterwards = || match compilation.source {
        // Nobody can save a bundled source while it is being compiled.
        SourceFile::Bundled(_) => key.clone(),
        SourceFile::Named(_) => library.read_inputs()?.key,
    };
    let paths = cache::fetch_or_make(&site.folder, key.clone(), key_afterwards, || {
        library.libraries()
    })?;
    Ok(Built {
        code: Code::libraries(paths, library.interface),
        notes,
    })
}

struct SharedLibrary<'a> {
    compilation: &'a Compilation,
    site: &'a Site<'a>,
    /// The arguments that name the source, with any glue.
    source: Vec<OsString>,
    interface: Interface,
    is_rust: bool,
    note: Option<String>,
}

/// What a compiler reads.
struct Inputs {
    /// Empty for Rust.
    preprocessed: String,
    /// `None` if it may read more than is known.
    key: Option<String>,
}

impl<'a> SharedLibrary<'a> {
    fn new(compilation: &'a Compilation, site: &'a Site<'a>) -> Result<Self, Fault> {
        let language = compilation.language();
        let path = compilation.path(site);
        let original = compilation.text()?;
        let tidy::Tidied { text, note } = tidy::tidy(&original, language);
        let tokens = tokens::split(&text);
        let is_bundled = matches!(compilation.source, SourceFile::Bundled(_));
        let (source, interface) = match Form::of(&tokens) {
            Form::Header if is_bundled => (vec![path.into()], Interface::Bundled),
            Form::LeetCode(function) => {
                let source = match language {
                    Language::Rust => {
                        let folder = &compilation.compiler.folder;
                        glue::for_rust(&function, folder, &path, &text, site)?
                    }
                    _ if text == original => glue::for_c(&function, &path, language, site)?,
                    _ => glue::for_c_copy(&function, &path, &text, language, site)?,
                };
                (source, Interface::LeetCode)
            }
            // A missing compiler is named first, since it is no fault of the solver.
            Form::Unknown
                if !may_take_from_other_files(&text, &compilation.flags)
                    && compilation.compiler.version(site.scratch).is_some() =>
            {
                return Err(language.unrecognised(&compilation.file_name()));
            }
            Form::Header | Form::Workload | Form::Unknown => (vec![path.into()], Interface::Header),
        };
        Ok(Self {
            compilation,
            site,
            source,
            interface,
            is_rust: language == Language::Rust,
            note: note.filter(|_| interface == Interface::LeetCode),
        })
    }

    fn libraries(&self) -> Result<Vec<PathBuf>, Fault> {
        if cfg!(target_os = "linux")
            && let Ok(placed) = self.placed()
        {
            return Ok(placed);
        }
        // This also gives the error that the source alone causes.
        let library = self.site.folder.join("solver.so");
        let mut command = match self.is_rust {
            true => self.rustc(&["--crate-type=cdylib"], &library),
            false => self.cc(
                &[&["-shared", "-fvisibility=default"], DIRECT_CALLS].concat(),
                &self.source,
                &library,
            ),
        };
        self.compilation.run(&mut command, self.site)?;
        Ok(vec![library])
    }

    /// Compiles once, and links that code behind each padding.
    fn placed(&self) -> Result<Vec<PathBuf>, Fault> {
        let code = match self.compilation.run(&mut self.compile(), self.site) {
            Ok(_) => vec![self.object().into()],
            // Flags that name further sources do not go with `-c`, so those are compiled each time.
            Err(_) if !self.is_rust && !are_self_contained(&self.compilation.flags) => {
                self.source.clone()
            }
            Err(fault) => return Err(fault),
        };
        // Without this a Rust library would export, and so keep, all of the standard library.
        self.site
            .write("exports", "{ global: maxsq_*; local: *; };")?;
        let mut libraries = Vec::new();
        for offset in OFFSETS {
            let padding = self.site.write("padding.s", self.assembly(offset))?;
            let inputs = [&[padding.into()], &code[..]].concat();
            let library = self.site.folder.join(format!("solver-{offset}.so"));
            self.compilation
                .run(&mut self.link(&inputs, &library), self.site)?;
            libraries.push(library);
        }
        Ok(libraries)
    }

    fn assembly(&self, offset: usize) -> String {
        match self.is_rust {
            true => padding(offset),
            false => padding(offset) + &table(),
        }
    }

    fn object(&self) -> PathBuf {
        let name = if self.is_rust { "solver.a" } else { "solver.o" };
        self.site.folder.join(name)
    }

    fn compile(&self) -> Command {
        match self.is_rust {
            true => self.rustc(&["--crate-type=staticlib"], &self.object()),
            false => self.cc(&["-c"], &self.source, &self.object()),
        }
    }

    fn link(&self, inputs: &[OsString], library: &Path) -> Command {
        let shared = [&["-shared"], DIRECT_CALLS].concat();
        if !self.is_rust {
            return self.cc(&shared, inputs, library);
        }
        let linker = self.compilation.compiler.beside("cc");
        let mut command = linker.command(self.site.scratch);
        command
            .args(shared)
            .args(FUNCTIONS.map(|name| format!("-Wl,-u,{name}")))
            .args([
                "-Wl,--gc-sections",
                "-Xlinker",
                "--version-script",
                "-Xlinker",
            ])
            .arg(self.site.folder.join("exports"))
            .args(inputs)
            .arg("-o")
            .arg(library)
            .args(["-lpthread", "-ldl", "-lm"]);
        command
    }

    /// A C or C++ compiler's command that makes `output` from `inputs`.
    fn cc(&self, mode: &[&str], inputs: &[OsString], output: &Path) -> Command {
        let mut command = self.compilation.compiler.command(self.site.scratch);
        command
            .args(["-fPIC", LINE_TABLES])
            .args(BIND_LOCALLY)
            .args(HAS_STATIC_TLS.then_some("-ftls-model=initial-exec"))
            .args(mode)
            .arg("-I")
            .arg(self.site.scratch)
            .args(inputs)
            .arg("-o")
            .arg(output)
            .args(&self.compilation.flags)
            .args(mode.contains(&"-shared").then_some("-lm"));
        command
    }

    fn rustc(&self, mode: &[&str], output: &Path) -> Command {
        let flags = &self.compilation.flags;
        let mut command = self.compilation.compiler.command(self.site.scratch);
        if flags.iter().all(|flag| !flag.starts_with("--edition")) {
            command.arg("--edition=2021");
        }
        if HAS_STATIC_TLS {
            // A stable rustc takes this option only for a crate that is named here.
            command
                .env("RUSTC_BOOTSTRAP", "solver")
                .arg("-Ztls-model=initial-exec");
        }
        command
            .args(["--crate-name=solver", "-Cdebuginfo=line-tables-only"])
            .args(mode)
            .args(&self.source)
            .arg("-o")
            .arg(output)
            .args(flags);
        command
    }

    /// Asks the compiler what it would read; `None` if it cannot tell.
    fn read_inputs(&self) -> Option<Inputs> {
        let mut fingerprint = Fingerprint::new(&self.compilation.compiler, self.site);
        fingerprint.add_command(&self.compile());
        fingerprint.add_command(&self.link(&[], Path::new("")));
        for offset in OFFSETS {
            fingerprint.add_text(&self.assembly(offset));
        }
        for tool in ["cc", "as", "ld"] {
            fingerprint.add_program(tool);
        }
        let preprocessed = if self.is_rust {
            self.add_rust_inputs(&mut fingerprint)?;
            String::new()
        } else {
            self.add_c_inputs(&mut fingerprint)?
        };
        // The assembler can read files too.
        let is_known = are_self_contained(&self.compilation.flags)
            && !preprocessed.contains(".incbin")
            && !preprocessed.contains(".include");
        Some(Inputs {
            preprocessed,
            key: is_known.then(|| fingerprint.finish()),
        })
    }

    /// Returns the preprocessed source, which holds every header as it was found just now.
    fn add_c_inputs(&self, fingerprint: &mut Fingerprint<'_>) -> Option<String> {
        let mut command = self.cc(&["-E", "-v"], &self.source, Path::new("-"));
        let output = command.output().ok()?;
        if !output.status.success() {
            return None;
        }
        fingerprint.add_output(&output.stdout);
        // With -v it tells its version, its passes, and what -march=native comes to.
        fingerprint.add_output(&output.stderr);
        for line in String::from_utf8_lossy(&output.stderr).lines() {
            if line.contains(" -E ")
                && let Some(pass) = line.split_whitespace().next()
            {
                fingerprint.add_program(pass.trim_matches('"'));
            }
        }
        Some(String::from_utf8_lossy(&output.stdout).into())
    }

    fn add_rust_inputs(&self, fingerprint: &mut Fingerprint<'_>) -> Option<()> {
        let compiler = &self.compilation.compiler;
        let mut version = compiler.command(self.site.scratch);
        fingerprint.add_output(&version.arg("-vV").output().ok()?.stdout);
        fingerprint.add_bytes(&rustc_options(compiler, self.site.scratch).ok()?);
        let flags = &self.compilation.flags;
        if flags.iter().any(|flag| flag.ends_with("=native")) {
            // Between them these name the processor and its features.
            for topic in ["--print=target-cpus", "--print=cfg"] {
                let mut command = compiler.command(self.site.scratch);
                fingerprint.add_output(&command.arg(topic).args(flags).output().ok()?.stdout);
            }
        }
        let list = self.site.folder.join("solver.d");
        let mut command = self.rustc(&["--crate-type=staticlib", "--emit=dep-info"], &list);
        compiler.run(&mut command).ok()?;
        // Each file has a line that ends in a colon. The environment's variables are listed too.
        let list = std::fs::read_to_string(list).ok()?;
        fingerprint.add_text(&list);
        for file in list.lines().filter_map(|line| line.strip_suffix(':')) {
            let path = compiler.folder.join(file.replace("\\ ", " "));
            fingerprint.add_bytes(&std::fs::read(path).ok()?);
        }
        Some(())
    }
}

fn may_take_from_other_files(text: &str, flags: &[String]) -> bool {
    let names_a_file = |line: &str| {
        let line = line.trim();
        let is_module = line.contains("mod ") && line.ends_with(';');
        is_module || line.contains("include") && line.contains('"')
    };
    text.lines().any(names_a_file) || !are_self_contained(flags)
}

/// Assembly that is linked first, and pushes all later code `offset` bytes into a cache line.
///
/// Its section is the one that linkers put before all other code, and an exported pointer keeps
/// `--gc-sections` off it.
fn padding(offset: usize) -> String {
    format!(
        ".section .note.GNU-stack,\"\",%progbits\n\
         .section .text.unlikely,\"ax\",%progbits\n\
         .p2align 6\n\
         .Lpadding: .skip {}\n\
         .data\n\
         .p2align 3\n\
         .globl maxsq_padding\n\
         maxsq_padding: .dc.a .Lpadding\n",
        64 + offset,
    )
}

/// Assembly that exports a table of the solver's functions, which are hidden in a source that does
/// not include maxsq.h.
fn table() -> String {
    let functions = FUNCTIONS.join(", ");
    format!(".weak {functions}\n.globl {TABLE}\n{TABLE}: .dc.a {functions}\n")
}
