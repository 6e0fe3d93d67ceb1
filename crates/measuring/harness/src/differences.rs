//! Whether the samples of two runs may be pooled, and if not, what differs.

use maxsq_record::{Event, Machine, Run, Source};
use serde::Serialize;
use serde_json::Value;

/// The first place where `before` and `after` differ, in words.
pub(crate) fn difference(
    what: &str,
    before: &impl Serialize,
    after: &impl Serialize,
) -> Option<String> {
    let [before, after] =
        [serde_json::to_value(before), serde_json::to_value(after)].map(Result::unwrap_or_default);
    let (path, before, after) = first_difference(String::new(), &before, &after)?;
    let show = |value: &Value| match value {
        Value::Null => "none".into(),
        _ => value.to_string().chars().take(80).collect::<String>(),
    };
    let place = if path.is_empty() {
        String::new()
    } else {
        format!(" ({})", path.trim_start_matches('.'))
    };
    Some(format!(
        "{what}{place}: {} against {}",
        show(before),
        show(after)
    ))
}

fn first_difference<'a>(
    path: String,
    before: &'a Value,
    after: &'a Value,
) -> Option<(String, &'a Value, &'a Value)> {
    if before == after {
        return None;
    }
    let inner = match (before, after) {
        (Value::Object(ours), Value::Object(theirs)) => ours
            .keys()
            .chain(theirs.keys())
            .find_map(|key| first_difference(format!("{path}.{key}"), &before[key], &after[key])),
        (Value::Array(ours), Value::Array(theirs)) if ours.len() == theirs.len() => {
            let mut pairs = ours.iter().zip(theirs).enumerate();
            pairs.find_map(|(index, (ours, theirs))| {
                first_difference(format!("{path}[{index}]"), ours, theirs)
            })
        }
        _ => None,
    };
    inner.or(Some((path, before, after)))
}

/// Differences in what was measured, with what code, and with which instruments.
pub(crate) fn design_differences(before: &Run, after: &Run) -> Vec<String> {
    let identity =
        |event: &Event| format!("{} {} {}", event.source.name(), event.name, event.encoding);
    let [events_before, events_after] = [before, after].map(|run| {
        // The model's events come and go with Valgrind's failures.
        let events = run
            .counters
            .events
            .iter()
            .filter(|event| event.source != Source::Model);
        events.map(identity).collect::<Vec<_>>()
    });
    // Solvers, files and events follow from the experiment and the mode, so only the first is news.
    let experiment = difference("the experiment", &before.experiment, &after.experiment)
        .or_else(|| difference("the experiment's solvers", &before.solvers, &after.solvers))
        .or_else(|| difference("the experiment's files", &before.files, &after.files))
        .or_else(|| included_difference(before, after));
    let counters = difference("--counters", &before.counters.mode, &after.counters.mode)
        .or_else(|| {
            difference(
                "the simulator",
                &before.counters.simulator,
                &after.counters.simulator,
            )
        })
        .or_else(|| difference("the events", &events_before, &events_after))
        .or_else(|| {
            difference(
                "counting in the kernel",
                &before.counters.kernel_counted,
                &after.counters.kernel_counted,
            )
        });
    [
        experiment,
        difference("the build of maxsq", &before.build, &after.build),
        counters,
        difference("--repeat", &before.repeats, &after.repeats),
        difference(
            "the software around the solvers",
            &before.machine.environment,
            &after.machine.environment,
        ),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn included_difference(before: &Run, after: &Run) -> Option<String> {
    let mut names = before.solvers.iter().map(|solver| &solver.base);
    let differs =
        |name: &&String| before.included_sha256.get(*name) != after.included_sha256.get(*name);
    let name = names.find(differs)?;
    Some(format!(
        "what {name} is made of: a header, a module or a file that its build names has changed, or \
         the flags that a wrapper adds"
    ))
}

/// Differences in hardware, and in the settings that change its speed.
pub(crate) fn machine_differences(before: &Machine, after: &Machine) -> Option<String> {
    // Like nodes report slightly different amounts of memory.
    let is_close = before
        .memory_bytes
        .zip(after.memory_bytes)
        .is_some_and(|(before, after)| before.abs_diff(after) < before / 20);
    let memory_bytes = if is_close {
        before.memory_bytes
    } else {
        after.memory_bytes
    };
    difference(
        "the machine",
        &before.as_listed(),
        &Machine {
            memory_bytes,
            kernel: before.kernel.clone(),
            environment: before.environment.clone(),
            ..after.as_listed()
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_names_its_place_and_both_values() {
        let before = serde_json::json!({"parts": [{"seeds": [1, 2], "warmups": 1}]});
        let after = serde_json::json!({"parts": [{"seeds": [1, 2, 3], "warmups": 1}]});
        assert_eq!(
            difference("it", &before, &after).unwrap(),
            "it (parts[0].seeds): [1,2] against [1,2,3]"
        );
        assert_eq!(difference("it", &before, &before), None);
    }

    #[test]
    fn like_nodes_are_one_machine() {
        let node = |memory_bytes: u64| Machine {
            memory_bytes: Some(memory_bytes),
            ..Machine::default()
        };
        assert_eq!(machine_differences(&node(1000), &node(990)), None);
        assert!(machine_differences(&node(1000), &node(2000)).is_some());
        let governed = Machine {
            governor: Some("powersave".into()),
            ..node(1000)
        };
        assert!(
            machine_differences(&node(1000), &governed)
                .unwrap()
                .contains("governor")
        );
    }
}
