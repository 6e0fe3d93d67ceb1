//! Occupancy maps of ROS, as nav2's `map_server` loads them.

mod description;
mod search;
mod yaml;

pub(crate) use self::search::{beside, read};

/// The grey that ROS saves for space that the robot has not seen.
pub(crate) const UNKNOWN: f64 = 205.0;
/// ROS 2 saves this threshold by default, although it makes its own unknown grey free.
const CARELESS_FREE_THRESH: f32 = 0.25;

#[derive(Debug, Clone)]
pub(crate) struct RosMap {
    /// The name of the YAML file, if there is one.
    pub yaml: Option<String>,
    /// Why that file may not be the one that is meant, or may not say what is meant.
    pub doubts: Vec<String>,
    pub loading: Loading,
}

/// How greys become occupancy. The thresholds have nav2's precision, which decides ties.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Loading {
    mode: Mode,
    negate: bool,
    free_thresh: f32,
    occupied_thresh: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Mode {
    /// Greys between the thresholds are unknown.
    Trinary,
    /// Greys between the thresholds are an occupancy in whole percent.
    Scale,
    /// The grey is the occupancy.
    Raw,
}

impl RosMap {
    /// A map as `map_saver` writes it.
    pub const USUAL: Self = Self {
        yaml: None,
        doubts: Vec::new(),
        loading: Loading {
            mode: Mode::Trinary,
            negate: false,
            free_thresh: 0.196,
            occupied_thresh: 0.65,
        },
    };

    /// The doubts, as the end of a sentence that says how the image was taken.
    pub fn reservations(&self) -> Option<String> {
        (!self.doubts.is_empty()).then(|| format!(", although {}", self.doubts.join(", and ")))
    }
}

impl Loading {
    /// The least and greatest greys that are free. Black or white always is.
    pub fn free_greys(self, white: f64) -> (f64, f64) {
        let greys = (0..=white as u16).map(f64::from);
        let mut free = greys.filter(|&grey| self.is_free(grey as f32 / white as f32));
        let least = free.next().unwrap_or(white);
        (least, free.next_back().unwrap_or(least))
    }

    fn is_free(self, shade: f32) -> bool {
        let occupancy = if self.negate { shade } else { 1.0 - shade };
        match self.mode {
            Mode::Raw => shade == 0.0,
            _ if occupancy <= self.free_thresh => true,
            Mode::Scale if occupancy < self.occupied_thresh => {
                let range = self.occupied_thresh - self.free_thresh;
                ((occupancy - self.free_thresh) / range * 100.0).round() == 0.0
            }
            _ => false,
        }
    }

    /// The least alpha of a free cell: any transparency marks unknown space, except in raw mode.
    pub fn least_alpha(self, opaque: f64) -> u16 {
        match self.mode {
            Mode::Raw => 0,
            Mode::Trinary | Mode::Scale => opaque as u16,
        }
    }

    /// Whether the threshold was left as ROS 2 saves it, and so says nothing of unknown space.
    pub fn has_careless_threshold(self) -> bool {
        self.free_thresh == CARELESS_FREE_THRESH && !self.negate && self.mode != Mode::Raw
    }
}
