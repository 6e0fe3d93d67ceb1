//! Keeps one slice and one channel of an array while its cells go by.

use crate::error::{Result, counted, fail};
use crate::{Options, axes, memory};

pub(crate) struct Selection {
    /// The sides that are left without the channels and the axes of length one.
    pub spatial: Vec<usize>,
    /// The stored axes that have those sides.
    spatial_axes: Vec<usize>,
    slice: Option<Pick>,
    channel: Option<Pick>,
    /// The cells of the slice, before their channel is picked.
    in_slice: Vec<u8>,
}

impl Selection {
    pub fn new(
        stored: &[usize],
        is_fortran: bool,
        channel_axis: Option<usize>,
        options: &Options,
    ) -> Result<Self> {
        let spatial_axes = axes::spatial(stored, channel_axis, options)?;
        let channel = options.channel_of(channel_axis.map_or(1, |axis| stored[axis]))?;
        let mut sides = stored.to_vec();
        let mut slice = None;
        if let Some(index) = options.slice {
            let &[axis, _, _] = &spatial_axes[..] else {
                fail!("the matrix has two dimensions; leave out --slice");
            };
            if index >= stored[axis] {
                let slices = counted(stored[axis], "slice");
                fail!("there is no slice {index}: the volume has {slices}, counted from 0");
            }
            slice = Some(Pick::new(&sides, is_fortran, axis, index));
            sides[axis] = 1;
        }
        Ok(Self {
            spatial: spatial_axes.iter().map(|&axis| stored[axis]).collect(),
            spatial_axes,
            slice,
            channel: channel_axis.map(|axis| Pick {
                compares: options.channel.is_none(),
                ..Pick::new(&sides, is_fortran, axis, channel)
            }),
            in_slice: Vec::new(),
        })
    }

    /// The sides of what is kept.
    pub fn sides(&self) -> &[usize] {
        &self.spatial[usize::from(self.slice.is_some())..]
    }

    /// The stored axes of what is kept.
    pub fn axes(&self) -> &[usize] {
        &self.spatial_axes[usize::from(self.slice.is_some())..]
    }

    pub fn keeps_all(&self) -> bool {
        self.slice.is_none() && self.channel.is_none()
    }

    /// Those that are selected among the values whose cells come next. `None` if all are.
    pub fn among_next<T: Copy>(&self, values: &[T]) -> Option<Vec<T>> {
        let mut selected: Option<Vec<T>> = None;
        for mut pick in [self.slice, self.channel].into_iter().flatten() {
            let mut rest = selected.as_deref().unwrap_or(values);
            let mut picked = Vec::new();
            while !rest.is_empty() {
                let is_wanted = pick.index == pick.wanted;
                let part = pick.advance(&mut rest);
                if is_wanted {
                    picked.extend_from_slice(part);
                }
            }
            selected = Some(picked);
        }
        selected
    }

    /// Adds those to `kept` that are selected. After the array's last cell comes its first again.
    pub fn keep(&mut self, cells: &[u8], kept: &mut Vec<u8>) -> Result<()> {
        let mut cells = cells;
        if let Some(slice) = &mut self.slice {
            self.in_slice.clear();
            slice.keep(cells, &mut self.in_slice)?;
            cells = &self.in_slice;
        }
        match &mut self.channel {
            Some(channel) => channel.keep(cells, kept),
            None => append(cells, kept),
        }
    }

    /// Forgets what was seen, before the array is read again.
    pub fn restart(&mut self) {
        if let Some(channel) = &mut self.channel {
            channel.others_differ = false;
        }
    }

    pub fn warning(&self) -> Option<String> {
        let Pick { axis, length, .. } = self.channel.as_ref().filter(|pick| pick.others_differ)?;
        Some(format!(
            "axis {axis} holds {length} channels that differ, and channel 0 was read; choose one \
             with --channel N"
        ))
    }
}

/// One index along one axis. In the file, each index in turn has a run of cells.
#[derive(Clone, Copy)]
struct Pick {
    axis: usize,
    length: usize,
    wanted: usize,
    run: usize,
    /// The index of the next cell, and its place in that run.
    index: usize,
    within: usize,
    /// Whether to hold the later runs against the wanted one, which must then be the first.
    compares: bool,
    others_differ: bool,
}

impl Pick {
    fn new(sides: &[usize], is_fortran: bool, axis: usize, wanted: usize) -> Self {
        let faster = if is_fortran {
            &sides[..axis]
        } else {
            &sides[axis + 1..]
        };
        Self {
            axis,
            length: sides[axis],
            wanted,
            run: faster.iter().fold(1, |run, &side| side.saturating_mul(run)),
            index: 0,
            within: 0,
            compares: false,
            others_differ: false,
        }
    }

    fn keep(&mut self, mut cells: &[u8], kept: &mut Vec<u8>) -> Result<()> {
        while !cells.is_empty() {
            let Self { index, within, .. } = *self;
            let part = self.advance(&mut cells);
            if index == self.wanted {
                append(part, kept)?;
            } else if self.compares {
                let first = &kept[kept.len() - self.run..];
                self.others_differ |= !first[within..].starts_with(part);
            }
        }
        Ok(())
    }

    /// Takes the first of `items` off, as far as they are all wanted or all not.
    fn advance<'a, T>(&mut self, items: &mut &'a [T]) -> &'a [T] {
        // Without comparing, all runs up to the wanted one or the last are passed at once.
        let runs = match self.index {
            index if self.compares || index == self.wanted => 1,
            index if index < self.wanted => self.wanted - index,
            index => self.length - index,
        };
        let part;
        (part, *items) = items.split_at(items.len().min(runs * self.run - self.within));
        self.within += part.len();
        self.index = (self.index + self.within / self.run) % self.length;
        self.within %= self.run;
        part
    }
}

pub(crate) fn append(cells: &[u8], kept: &mut Vec<u8>) -> Result<()> {
    memory::reserve(kept, cells.len())?;
    kept.extend_from_slice(cells);
    Ok(())
}
