//! Numbers as maxsq writes them, and as spreadsheets write them back.

use std::borrow::Cow;

/// The value of a cell, or what is wrong with it. `is_whole` says that maxsq wrote no fraction
/// there, so that `1,234` or `1.234` can only be a grouped 1234.
pub(crate) fn parse(cell: &str, is_whole: impl FnOnce() -> bool) -> Result<f64, &'static str> {
    if let Ok(whole) = cell.parse::<u64>() {
        return Ok(whole as f64);
    }
    let decimal = match cell.contains(',') {
        true => Cow::Owned(cell.replace(',', ".")),
        false => Cow::Borrowed(cell),
    };
    let value = decimal
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite() && *value >= 0.0);
    let value =
        value.ok_or("which is no plain number (thousands separators and units cannot be read)")?;
    if let Some((mantissa, _)) = cell.split_once(['e', 'E']) {
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).count();
        if digits as f64 <= value.log10() {
            return Err("which a spreadsheet has rounded");
        }
    }
    let looks_grouped = decimal
        .split_once('.')
        .is_some_and(|(whole, rest)| whole != "0" && whole.len() <= 3 && rest.len() == 3);
    if looks_grouped && is_whole() {
        return Err("which seems to have a thousands separator");
    }
    Ok(value)
}
