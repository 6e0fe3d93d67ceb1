//! Reports on made-up records.

mod pages;
mod records;
