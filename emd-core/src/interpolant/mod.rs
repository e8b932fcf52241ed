//! The spline operators Q_m, R_m and P_m = Q_m + R_m (I − Q_m) of M. D. van der Walt,
//! *Real-time, local spline interpolation schemes on bounded intervals*.
//!
//! This module follows the definitions, for any order. Sifting uses the vectorised form in
//! `kernel`, which is tested against it.

mod end;
mod molecule;
pub(crate) mod monotone;
mod newton;
mod quasi;
mod spline;
mod stream;

use std::fmt;
use std::str::FromStr;

use ndarray::AsArray;

use crate::error::{Error, Result, check_enough, check_finite, check_increasing, check_length};
use crate::spelling::spellings;
pub use spline::Spline;
pub use stream::SplineStream;

/// Which of the paper's three operators to fit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// P_m: interpolates the values and end derivatives, and reproduces polynomials of degree below m.
    #[default]
    Blend,
    /// Q_m: reproduces those polynomials, but need not pass through the values.
    Quasi,
    /// R_m: interpolates with one narrow bump a site, and reproduces no polynomial.
    Local,
}
spellings!(Operator, "operator", Blend = "blend", Quasi = "quasi", Local = "local");

/// Where the knots of Q_m lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Knots {
    /// Midway between the sites, as the paper defines it.
    #[default]
    Midpoints,
    /// On the sites, so that each piece depends on one site less on either side. The order must be even.
    Sites,
}
spellings!(Knots, "knots", Midpoints = "midpoints", Sites = "sites");

impl Knots {
    /// How many sites beyond a gap, on either side, shape a spline of this order in it.
    pub(crate) fn reach(self, order: usize) -> usize {
        match self {
            Self::Midpoints => order - 1,
            Self::Sites => order - 2,
        }
    }
}

/// Where the derivatives at an end of the interval come from.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum EndDerivatives {
    /// Those of the polynomial through the m nearest sites. This keeps convergence of order m.
    #[default]
    Polynomial,
    /// The paper's plain divided differences. They lack a factorial, and convergence drops to order 2.
    DividedDifferences,
    /// The first, second and further derivatives, at most m − 1. Those left out are taken from the
    /// polynomial that matches the given ones and the nearest sites.
    Given(Vec<f64>),
}

/// Reads `polynomial`, `divided-differences`, or numbers with commas between them.
impl FromStr for EndDerivatives {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "polynomial" => Ok(Self::Polynomial),
            "divided-differences" => Ok(Self::DividedDifferences),
            list => {
                list.split(',').map(|number| number.trim().parse()).collect::<Result<_, _>>().map(Self::Given).map_err(
                    |_| {
                        Error::option(
                            "derivatives",
                            format!("{text:?} is not polynomial, divided-differences or a list of numbers"),
                        )
                    },
                )
            }
        }
    }
}

/// Settings of the local blending spline, from which [`fit`](Self::fit) makes a [`Spline`].
///
/// ```
/// use emd_core::Blend;
///
/// // Order 4 reproduces cubics, however the sites are spaced.
/// let sites = [0.0, 0.5, 2.0, 2.5, 4.0, 7.0];
/// let spline = Blend::new(4).fit(&sites, &sites.map(|t| t * t * t))?;
/// assert!((spline.value(3.0)? - 27.0).abs() < 1e-12);
/// assert!((spline.derivative(3.0, 2)? - 18.0).abs() < 1e-12);
/// # Ok::<(), emd_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Blend {
    order: usize,
    operator: Operator,
    knots: Knots,
    /// At the start and at the end.
    derivatives: [EndDerivatives; 2],
}

/// Room for the coefficients or knots of one polynomial or B-spline, without allocating.
type Small = [f64; Blend::MAX_ORDER + 1];

impl Blend {
    /// The highest order.
    pub const MAX_ORDER: usize = 16;

    /// A spline of order m, from 3 to [`MAX_ORDER`](Self::MAX_ORDER). Its pieces have degree m − 1,
    /// and it has m − 2 continuous derivatives.
    pub fn new(order: usize) -> Self {
        Self { order, operator: Operator::default(), knots: Knots::default(), derivatives: Default::default() }
    }

    /// Chooses the operator. The default is P_m.
    pub fn operator(mut self, operator: Operator) -> Self {
        self.operator = operator;
        self
    }

    /// Places the knots of Q_m. The default is midway between the sites.
    pub fn knots(mut self, knots: Knots) -> Self {
        self.knots = knots;
        self
    }

    /// Sets the derivatives at the first site.
    pub fn start_derivatives(mut self, derivatives: EndDerivatives) -> Self {
        self.derivatives[0] = derivatives;
        self
    }

    /// Sets the derivatives at the last site.
    pub fn end_derivatives(mut self, derivatives: EndDerivatives) -> Self {
        self.derivatives[1] = derivatives;
        self
    }

    /// Fits the spline to `values` at strictly increasing `sites`.
    ///
    /// Two sites are enough. The result is then the one polynomial that meets both values and all
    /// end derivatives, whatever the operator; by default that is the straight line.
    pub fn fit<'a, 'b>(&self, sites: impl AsArray<'a, f64>, values: impl AsArray<'b, f64>) -> Result<Spline> {
        self.validate()?;
        let (sites, values) = (sites.into().to_vec(), values.into().to_vec());
        check_length("values, one for each site", sites.len(), values.len())?;
        check_enough("sites", 2, sites.len())?;
        check_increasing("site", 0, f64::NEG_INFINITY, sites.iter().copied())?;
        check_finite("value", 0, values.iter().copied())?;
        Ok(Spline::new(self, sites, values, 0))
    }

    /// Starts a fit that takes one site at a time.
    pub fn stream(&self) -> Result<SplineStream> {
        self.validate()?;
        Ok(SplineStream::new(self.clone()))
    }

    fn reach(&self) -> usize {
        self.knots.reach(self.order)
    }

    fn validate(&self) -> Result<()> {
        let order = self.order;
        if !(3..=Self::MAX_ORDER).contains(&order) {
            return Err(Error::option("order", format!("{order} is not from 3 to {}", Self::MAX_ORDER)));
        }
        if self.knots == Knots::Sites && order % 2 == 1 {
            return Err(Error::option("knots", format!("knots on the sites need an even order, not {order}")));
        }
        for (option, rule) in ["start_derivatives", "end_derivatives"].into_iter().zip(&self.derivatives) {
            let EndDerivatives::Given(given) = rule else { continue };
            if given.len() >= order {
                return Err(Error::option(
                    option,
                    format!("order {order} takes at most {}, but got {}", order - 1, given.len()),
                ));
            }
            if let Some(bad) = given.iter().find(|d| !d.is_finite()) {
                return Err(Error::option(option, format!("{bad} is not a finite number")));
            }
        }
        Ok(())
    }
}

fn factorial(n: usize) -> f64 {
    (2..=n).map(|k| k as f64).product()
}

/// Turns a derivative with respect to `t / unit` into one with respect to `t`.
///
/// Dividing step by step keeps a power of the unit from overflowing on its own.
fn per_unit(value: f64, unit: f64, derivative: usize) -> f64 {
    (0..derivative).fold(value, |value, _| value / unit)
}
