//! Netpbm images: PBM, PGM and PPM, plain and raw.

use super::Request;
use super::pixels::{Colour, PixelFormat};
use crate::cells::Cells;
use crate::error::{Result, fail, quoted};
use crate::ros::RosMap;
use crate::rule::Scale;
use crate::{Input, Reading};

/// The comments with which ROS signs its maps.
const ROS_CREATORS: [&str; 2] = ["# CREATOR: map_saver", "# CREATOR: Map_generator"];

/// Whether this is the start of a Netpbm file, and not of a table with columns `P1 P2`.
pub(crate) fn starts(head: &[u8]) -> bool {
    let [b'P', b'1'..=b'6', gap, rest @ ..] = head else {
        return false;
    };
    let next = rest.trim_ascii_start().first();
    *gap == b'#' || gap.is_ascii_whitespace() && !next.is_some_and(u8::is_ascii_alphabetic)
}

pub(crate) fn read(input: &mut Input, mut request: Request<'_>) -> Result<Reading> {
    let head = String::from_utf8_lossy(input.head());
    if ROS_CREATORS.iter().any(|creator| head.contains(creator)) {
        request.ros.get_or_insert(RosMap::USUAL);
    }
    let variant = input.up_to(2)?[1];
    let mut scanner = Scanner {
        input,
        line: 1,
        saw_crlf: false,
    };
    let cols = scanner.number(|| "the width".to_owned())?;
    let rows = scanner.number(|| "the height".to_owned())?;
    let is_plain = variant <= b'3';
    let mut cells = if matches!(variant, b'1' | b'4') {
        scanner.input.read_once();
        let scale = Scale::Bits("black (stored bit 1)".to_owned());
        if let (Some(map), false) = (&request.ros, request.options.has_rule()) {
            // Grey 1, white, is stored as 0.
            let (free_grey, _) = map.loading.free_greys(1.0);
            request.options.value = Some(1.0 - free_grey);
            let taken = "took the image as a ROS map, and its free space as ones";
            match map.reservations() {
                Some(reservations) => request.warnings.push(format!("{taken}{reservations}")),
                None => request.notes.push(taken.to_owned()),
            }
        }
        let mut cells = Cells::new(scale, &request.options, request.want);
        cells.notes = request.notes;
        cells.warnings = request.warnings;
        cells.spacing = request.declared.spacing_or(None);
        cells.is_negative = true;
        cells.expect(&[rows, cols])?;
        if is_plain {
            scanner.plain_rows(rows, cols, true, |_, bits| {
                cells.push(bits, &|_| String::new())
            })?;
        } else {
            scanner.end_header()?;
            scanner.input.each_row(rows, cols.div_ceil(8), |_, bytes| {
                cells.push_pbm(bytes, cols)
            })?;
        }
        cells
    } else {
        let white = scanner.number(|| "the maximum grey".to_owned())?;
        let format = pixel_format(variant, cols, white)?;
        let row_samples = cols.saturating_mul(format.channels);
        let row_bytes = format.row_bytes();
        let (mut converter, mut cells) = format.open(&[rows, cols], request)?;
        if !is_plain {
            scanner.end_header()?;
        }
        if cells.rule.is_given() {
            scanner.input.read_once();
        }
        let start = scanner.input.position();
        let line = scanner.line;
        cells.fill(|cells| {
            scanner.input.seek(start)?;
            scanner.line = line;
            if is_plain {
                scanner.plain_rows(rows, row_samples, false, |row, samples| {
                    converter.push_samples(row, samples, cells)
                })
            } else {
                let push = |row, bytes: &[u8]| converter.push(row, bytes, cells);
                scanner.input.each_row(rows, row_bytes, push)
            }
        })?;
        cells
    };
    scanner.skip_blanks(is_plain)?;
    match &scanner.input.up_to(3)?[..] {
        [] | [0x1a] => {}
        next if starts(next) => cells
            .notes
            .push("skipped the images after the first".to_owned()),
        _ => fail!(
            "there is more data than the header's width of {cols} and height of {rows} hold; \
             correct the header, or save the image again"
        ),
    }
    cells.finish(&[rows, cols])
}

fn pixel_format(variant: u8, cols: usize, white: usize) -> Result<PixelFormat> {
    let Ok(white @ 1..) = u16::try_from(white) else {
        fail!("the header's maximum grey is {white}; it must be from 1 to 65535");
    };
    let bits = if white < 256 { 8 } else { 16 };
    let mut format = match variant {
        b'2' | b'5' => PixelFormat::new(cols, Colour::GREY, 1, bits),
        _ => PixelFormat::new(cols, Colour::Rgb, 3, bits),
    };
    // A raw byte cannot pass 255, so the commonest case needs no check.
    format.white = (variant != b'5' || white != 255).then_some(white);
    Ok(format)
}

/// Reads the text parts of a file.
struct Scanner<'a> {
    input: &'a mut Input,
    line: usize,
    saw_crlf: bool,
}

impl Scanner<'_> {
    fn skip_comment(&mut self) -> Result<()> {
        if self.input.peek()? == Some(b'#') {
            while !matches!(self.input.peek()?, None | Some(b'\n' | b'\r')) {
                self.input.consume(1);
            }
        }
        Ok(())
    }

    fn skip_blanks(&mut self, and_comments: bool) -> Result<()> {
        let mut previous = 0;
        loop {
            if and_comments {
                self.skip_comment()?;
            }
            let Some(byte @ (b' ' | b'\t'..=b'\r')) = self.input.peek()? else {
                return Ok(());
            };
            self.input.consume(1);
            match (previous, byte) {
                (b'\r', b'\n') => self.saw_crlf = true,
                (_, b'\r' | b'\n') => self.line += 1,
                _ => {}
            }
            previous = byte;
        }
    }

    fn unexpected<T>(&mut self, what: &str) -> Result<T> {
        let line = self.line;
        let next = self.input.up_to(12)?;
        match String::from_utf8_lossy(&next).split_whitespace().next() {
            Some(found) => fail!(
                "line {line}: expected {what}, found {}; correct it",
                quoted(found)
            ),
            None => fail!(
                "line {line}: the file ends before {what}; it is cut short, so copy or save it again"
            ),
        }
    }

    fn number(&mut self, what: impl Fn() -> String) -> Result<usize> {
        self.skip_blanks(true)?;
        let mut number = None;
        while let Some(digit @ b'0'..=b'9') = self.input.peek()? {
            self.input.consume(1);
            let tens = number.unwrap_or(0_usize).checked_mul(10);
            number = tens.and_then(|tens| tens.checked_add(usize::from(digit - b'0')));
            if number.is_none() {
                fail!(
                    "line {}: {} is past the limit; correct it",
                    self.line,
                    what()
                );
            }
        }
        number.map_or_else(|| self.unexpected(&what()), Ok)
    }

    /// One blank ends a raw header. After CRLF lines it is both bytes, or every pixel would shift.
    fn end_header(&mut self) -> Result<()> {
        self.skip_comment()?;
        let Some(blank @ (b' ' | b'\t'..=b'\r')) = self.input.peek()? else {
            return self.unexpected("the end of the header");
        };
        self.input.consume(1);
        if blank == b'\r' && self.saw_crlf && self.input.peek()? == Some(b'\n') {
            self.input.consume(1);
        }
        Ok(())
    }

    fn plain_rows(
        &mut self,
        rows: usize,
        width: usize,
        are_bits: bool,
        mut take: impl FnMut(usize, &[u16]) -> Result<()>,
    ) -> Result<()> {
        let mut samples = Vec::new();
        for row in 0..if width == 0 { 0 } else { rows } {
            samples.clear();
            for col in 0..width {
                let what = || format!("value {col} of row {row}");
                samples.push(if are_bits {
                    self.bit(what)?
                } else {
                    self.sample(what)?
                });
            }
            take(row, &samples)?;
        }
        Ok(())
    }

    fn bit(&mut self, what: impl Fn() -> String) -> Result<u16> {
        self.skip_blanks(true)?;
        let Some(digit @ (b'0' | b'1')) = self.input.peek()? else {
            return self.unexpected(&format!("0 or 1 as {}", what()));
        };
        self.input.consume(1);
        Ok(u16::from(digit - b'0'))
    }

    fn sample(&mut self, what: impl Fn() -> String) -> Result<u16> {
        match u16::try_from(self.number(&what)?) {
            Ok(sample) => Ok(sample),
            Err(_) => fail!("line {}: {} is above 65535; correct it", self.line, what()),
        }
    }
}
