//! Parsing and printing of the values that users select by name.

/// A setting whose value is one of a list of names.
pub trait Choice: Copy + PartialEq + 'static {
    const NAMED: &'static [(&'static str, Self)];

    fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, value)| *value == self).map_or("", |(name, _)| name)
    }

    fn names() -> Vec<&'static str> {
        Self::NAMED.iter().map(|(name, _)| *name).collect()
    }

    /// Parses a name. Letter case and surrounding spaces are ignored, and `_` is accepted in place of `-`.
    fn parse(text: &str) -> Result<Self, String> {
        let wanted = text.trim().replace('_', "-");
        let found = Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(&wanted));
        found.map(|(_, value)| *value).ok_or_else(|| format!("valid values are {}", Self::names().join(", ")))
    }
}
