//! How choices print and parse.

/// Implements `Display` and `FromStr` from one list of spellings.
macro_rules! spellings {
    ($type:ident, $option:literal, $($variant:ident = $name:literal),+) => {
        impl $type {
            /// Each choice, as it prints and parses.
            pub const NAMES: &[&str] = &[$($name),+];
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                match text.to_ascii_lowercase().as_str() {
                    $($name => Ok(Self::$variant),)+
                    _ => Err(Error::option($option, format!("{text:?} is not one of {}", Self::NAMES.join(", ")))),
                }
            }
        }
    };
}
pub(crate) use spellings;
