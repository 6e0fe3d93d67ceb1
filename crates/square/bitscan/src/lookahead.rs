//! Prefetches a little for each line of a sieve, so that memory stays busy while it computes.

use crate::simd::prefetch;

/// At each line, asks for `count` places that lie `apart` in `bytes`. All distances are in bytes.
#[derive(Clone, Copy)]
pub(crate) struct Lookahead<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) count: usize,
    pub(crate) apart: usize,
    /// How far those places move from one line to the next, and from one piece to the next.
    pub(crate) per_line: usize,
    pub(crate) per_piece: usize,
}

impl Lookahead<'_> {
    #[inline(always)]
    pub(crate) fn ask(&self, piece: usize, line: usize) {
        let mut at = piece * self.per_piece + line * self.per_line;
        // A prefetch past the end could walk the page tables in vain, again and again.
        let end = self.bytes.len().min(at + self.count * self.apart);
        while at < end {
            prefetch(self.bytes, at);
            at += self.apart;
        }
    }
}
