//! Lets a developer read the report that a scripted computer would get.
//!
//! `script EXPERIMENT.toml` prints the experiment's rehearsal, which `maxsq profile` then runs.
//! `script COMPUTER RUN...` prints the script for such runs, for `MAXSQ_SCRIPTED_PROCESSOR` to name.

#[cfg(target_os = "linux")]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use maxsq_scripted::processors::COMPUTERS;

    let mut arguments = std::env::args().skip(1);
    let first = arguments.next().ok_or("name an experiment or a computer")?;
    let Some(computer) = COMPUTERS.into_iter().find(|it| it.label == first) else {
        print!(
            "{}",
            maxsq_scripted::rehearsal_of(&std::fs::read_to_string(first)?)
        );
        return Ok(());
    };
    let mut rehearsals = Vec::new();
    for dir in arguments {
        let run = maxsq_record::read_run(dir.as_ref())?;
        let samples = maxsq_record::read_samples(dir.as_ref(), &run)?.collect::<Result<_, _>>()?;
        rehearsals.push((run, samples));
    }
    println!(
        "{}",
        serde_json::to_string(&maxsq_scripted::script(computer, &rehearsals))?
    );
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn main() {}
