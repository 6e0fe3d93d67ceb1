//! NumPy's ZIP archives of named arrays.

use std::io::{self, Cursor, Read};
use std::rc::Rc;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use super::npy;
use crate::error::{Error, Result, damaged, fail, quoted};
use crate::options::USUAL_NAMES;
use crate::{Input, Options, Reading, Want};

const LISTED_NAMES: usize = 12;

type Archive = ZipSliceArchive<Shared>;

/// The archive's bytes, which each open member holds on to. `Rc<[u8]>` would copy them once.
#[derive(Clone)]
struct Shared(Rc<Vec<u8>>);

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

struct Member {
    name: String,
    method: CompressionMethod,
    place: ZipArchiveEntryWayfinder,
}

pub(crate) fn read(input: &mut Input, options: &Options, want: Want<'_>) -> Result<Reading> {
    let archive: Archive =
        ZipArchive::from_slice(Shared(Rc::new(input.whole()?))).map_err(broken)?;
    let members = members(&archive)?;
    let member = choose(&archive, &members, options)?;
    let options = Options {
        array: None,
        ..options.clone()
    };
    let array = format!("the array {}", quoted(&member.name));
    let reading = npy::read(&mut open(&archive, member)?, &options, want);
    let mut reading = reading.map_err(|error| error.at(&array))?;
    if members.len() > 1 {
        let names = names(&members);
        let note = format!("read {array}, of {names}; --array NAME reads another");
        reading.notes.insert(0, note);
    }
    Ok(reading)
}

fn broken(_: rawzip::Error) -> Error {
    damaged("ZIP archive")
}

fn members(archive: &Archive) -> Result<Vec<Member>> {
    let mut entries = archive.entries();
    let mut members = Vec::new();
    while let Some(entry) = entries.next_entry().map_err(broken)? {
        let path = String::from_utf8_lossy(entry.file_path().as_bytes());
        members.extend(path.strip_suffix(".npy").map(|name| Member {
            name: name.to_owned(),
            method: entry.compression_method(),
            place: entry.wayfinder(),
        }));
    }
    Ok(members)
}

fn names(members: &[Member]) -> String {
    let listed = members.iter().take(LISTED_NAMES);
    let mut names: Vec<String> = listed.map(|member| quoted(&member.name)).collect();
    if members.len() > LISTED_NAMES {
        names.push(format!("and {} more", members.len() - LISTED_NAMES));
    }
    names.join(", ")
}

/// The array that the user names, or the only matrix, or the only one with a usual name.
fn choose<'a>(archive: &Archive, members: &'a [Member], options: &Options) -> Result<&'a Member> {
    let named = |name: &str| members.iter().find(|member| member.name == name);
    match (members, &options.array) {
        ([], _) => fail!(
            "this is a ZIP archive with no NumPy array, such as .xlsx; unpack it, or save the \
             matrix as CSV or .npy"
        ),
        (_, Some(name)) => match named(name.trim_end_matches(".npy")) {
            Some(member) => return Ok(member),
            None => fail!(
                "there is no array {}; choose from {}",
                quoted(name),
                names(members)
            ),
        },
        ([only], _) => return Ok(only),
        _ if ["format", "shape", "data"]
            .iter()
            .all(|name| named(name).is_some()) =>
        {
            fail!("this is a sparse matrix of SciPy; save its toarray() with numpy.save")
        }
        _ => {}
    }
    let is_matrix = |member: &&Member| {
        let header = open(archive, member).and_then(|mut input| npy::read_header(&mut input));
        // A damaged array may be the one that was meant.
        !header.is_ok_and(|array| array.sides.len() < 2)
    };
    let mut matrices: Vec<&Member> = members.iter().filter(is_matrix).collect();
    if matrices.len() > 1 {
        matrices.retain(|member| USUAL_NAMES.contains(&member.name.as_str()));
    }
    match matrices[..] {
        [only] => Ok(only),
        _ => fail!(
            "the archive holds {}; choose one with --array NAME",
            names(members)
        ),
    }
}

fn open(archive: &Archive, member: &Member) -> Result<Input> {
    let entry = archive.get_entry(member.place).map_err(broken)?;
    let (start, end) = entry.compressed_data_range();
    let mut bytes = Cursor::new(archive.get_ref().clone());
    bytes.set_position(start);
    let packed = bytes.take(end - start);
    let unpacked: Box<dyn Read> = match member.method {
        CompressionMethod::STORE => Box::new(packed),
        CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed)),
        _ => fail!("the archive's compression is not read; save it with numpy.savez_compressed"),
    };
    let checked = PlainErrors(entry.verifying_reader(unpacked));
    Input::new(
        &member.name,
        checked,
        Some(member.place.uncompressed_size_hint()),
    )
}

struct PlainErrors<R>(R);

impl<R: Read> Read for PlainErrors<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.0.read(buffer);
        outcome.map_err(|_| io::Error::other(damaged("ZIP archive")))
    }
}
