//! The software around the solvers, which changes their speed and leaves no other trace.

use std::collections::BTreeMap;
use std::fs;

use maxsq_record::Environment;

/// How the variables that tune an allocator or the loader begin.
const SETTINGS: [&str; 10] = [
    "GLIBC_TUNABLES",
    "MALLOC_",
    "JE_MALLOC_",
    "MIMALLOC_",
    "TCMALLOC_",
    "HUGETLB_",
    "LD_AUDIT",
    "LD_BIND_",
    "LD_HWCAP_MASK",
    "LD_PREFER_MAP_32BIT_EXEC",
];

pub fn describe() -> Environment {
    let text = |value: std::ffi::OsString| value.to_string_lossy().into_owned();
    let variables = std::env::vars_os().map(|(name, value)| (text(name), text(value)));
    let for_all = fs::read_to_string("/etc/ld.so.preload").unwrap_or_default();
    Environment {
        c_library: crate::system::c_library(),
        mitigations: mitigations(),
        ..from_variables(&variables.collect(), &for_all)
    }
}

fn from_variables(variables: &BTreeMap<String, String>, preloaded_for_all: &str) -> Environment {
    let listed = preloaded_for_all
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    let lists = variables
        .get("LD_PRELOAD")
        .map(String::as_str)
        .into_iter()
        .chain(listed);
    let paths = lists
        .flat_map(|list| list.split([' ', '\t', ':']))
        .filter(|path| !path.is_empty());
    let settings = variables
        .iter()
        .filter(|(name, _)| SETTINGS.iter().any(|start| name.starts_with(start)));
    Environment {
        preloaded: paths.map(without_folders).collect(),
        settings: settings
            .map(|(name, value)| (name.clone(), without_folders(value)))
            .collect(),
        ..Environment::default()
    }
}

/// Folders can hold a user's name, which a record never does.
fn without_folders(value: &str) -> String {
    let items = value.split_inclusive([':', ',', '=']);
    items
        .map(|item| item.rsplit('/').next().unwrap_or_default())
        .collect()
}

fn mitigations() -> BTreeMap<String, String> {
    let flaws = fs::read_dir("/sys/devices/system/cpu/vulnerabilities")
        .into_iter()
        .flatten()
        .flatten();
    let answer = |flaw: fs::DirEntry| {
        let state = fs::read_to_string(flaw.path()).ok()?.trim().to_owned();
        (state != "Not affected").then(|| (flaw.file_name().to_string_lossy().into(), state))
    };
    flaws.filter_map(answer).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_settings_are_kept_and_folders_are_not() {
        let variables = [
            ("LD_PRELOAD", "/home/me/lib/libjemalloc.so.2:libfoo.so"),
            ("MALLOC_CONF", "narenas:1,prof_prefix:/home/me/heap"),
            ("HOME", "/home/me"),
        ];
        let variables = variables
            .map(|(name, value)| (name.into(), value.into()))
            .into();
        let found = from_variables(&variables, "# for all\n/opt/libbar.so\n");
        assert_eq!(
            found.preloaded,
            ["libjemalloc.so.2", "libfoo.so", "libbar.so"]
        );
        assert_eq!(
            found.settings,
            [("MALLOC_CONF".into(), "narenas:1,prof_prefix:heap".into())].into()
        );
    }
}
