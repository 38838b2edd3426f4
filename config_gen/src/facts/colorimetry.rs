//! The colorimetry of a colour space: its primaries, its transfer function and its luminances.

/// The CIE 1931 x and y of red, green, blue and white.
pub type Chromaticities = [[f32; 2]; 4];

/// A row-major matrix that converts linear red, green and blue from one gamut to another.
pub type Matrix = [[f32; 3]; 3];

const D65: [f32; 2] = [0.3127, 0.3290];

/// The peak luminance of the PQ curve, in nits. No colour space is brighter.
pub const MOST_NITS: f32 = 10_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gamut {
    Bt709,
    DisplayP3,
    Bt2020,
}

impl Gamut {
    pub fn chromaticities(self) -> Chromaticities {
        match self {
            Self::Bt709 => [[0.640, 0.330], [0.300, 0.600], [0.150, 0.060], D65],
            Self::DisplayP3 => [[0.680, 0.320], [0.265, 0.690], [0.150, 0.060], D65],
            Self::Bt2020 => [[0.708, 0.292], [0.170, 0.797], [0.131, 0.046], D65],
        }
    }

    /// The matrix from this gamut to `target`, derived from the chromaticities as in SMPTE RP 177.
    pub fn matrix_to(self, target: Self) -> Matrix {
        match (self, target) {
            (Self::Bt709, Self::Bt709)
            | (Self::DisplayP3, Self::DisplayP3)
            | (Self::Bt2020, Self::Bt2020) => [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
            (Self::DisplayP3, Self::Bt709) => {
                [[1.22494, -0.22494, 0.0], [-0.042057, 1.042057, 0.0], [-0.019638, -0.078636, 1.098274]]
            }
            (Self::DisplayP3, Self::Bt2020) => [
                [0.753833, 0.198597, 0.04757],
                [0.045744, 0.941777, 0.012479],
                [-0.00121, 0.017602, 0.983608],
            ],
            (Self::Bt2020, Self::Bt709) => [
                [1.660491, -0.587641, -0.07285],
                [-0.12455, 1.1329, -0.00835],
                [-0.018151, -0.100579, 1.11873],
            ],
            (Self::Bt709 | Self::Bt2020, _) => unreachable!("no conversion goes from {self:?} to {target:?}"),
        }
    }
}

/// A transfer function. The numbers must match those in the shader `frame.frag`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransferFunction {
    Linear = 0,
    /// IEC 61966-2-1, mirrored for negative values.
    Srgb = 1,
    Pq = 2,
    /// HLG as BT.2100's reference display shows it, with a peak of 1,000 nits.
    Hlg = 3,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colorimetry {
    pub gamut: Gamut,
    pub transfer_function: TransferFunction,
    /// The luminance of reference white, in nits: sRGB's 80, or BT.2408's 203.
    pub white: f32,
    /// The highest luminance that the colour space is meant for, in nits.
    pub peak: f32,
}

impl Colorimetry {
    pub fn is_hdr(self) -> bool {
        self.peak > self.white
    }
}
