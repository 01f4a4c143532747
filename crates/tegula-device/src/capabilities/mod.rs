//! What a device can do: its features and limits, and the families that follow from them.

mod family;
mod feature;
mod limits;

use std::fmt;

pub use family::{Family, UnknownFamily};
pub use feature::{Feature, Support};
pub use limits::Limits;

use crate::Violation;

/// A version of this device API. A later minor version only adds to an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    /// Changes when something is taken away.
    pub major: u16,
    /// Changes when something is added.
    pub minor: u16,
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// The features and limits of a device.
#[derive(Clone, Debug)]
pub struct Capabilities {
    features: Vec<(Feature, Support)>,
    limits: Limits,
    restriction: Option<Family>,
}

impl Capabilities {
    /// The capabilities of a back end. A feature that is not listed is native if it comes with carrying out
    /// the API at all, as stencil does, and absent otherwise.
    ///
    /// For back ends, and no part of the API.
    #[doc(hidden)]
    pub fn new(limits: Limits, features: impl IntoIterator<Item = (Feature, Support)>) -> Self {
        let listed: Vec<_> = features.into_iter().collect();
        let entry = |feature: Feature| {
            let unlisted = if feature.comes_with_the_api() { Support::Native } else { Support::Absent };
            listed.iter().copied().find(|(other, _)| *other == feature).unwrap_or((feature, unlisted))
        };
        Self { features: Feature::all().map(entry).collect(), limits, restriction: None }
    }

    /// The version of the device API.
    pub fn version(&self) -> Version {
        Version { major: 1, minor: 1 }
    }

    /// Whether code that was written for `version` runs.
    pub fn supports_version(&self, version: Version) -> bool {
        version.major == self.version().major && version <= self.version()
    }

    /// How the device offers `feature`.
    pub fn support(&self, feature: Feature) -> Support {
        self.features().find(|(listed, _)| *listed == feature).map_or(Support::Absent, |(_, support)| support)
    }

    /// Every feature, absent ones too, with how the device offers it.
    pub fn features(&self) -> impl Iterator<Item = (Feature, Support)> {
        self.features.iter().copied()
    }

    /// Fails if `feature` is absent. If a restriction took it away, the error names the family that has it.
    pub fn require(&self, feature: Feature) -> Result<(), Violation> {
        match self.restriction {
            _ if self.support(feature) != Support::Absent => Ok(()),
            Some(family) if !family.permits(feature) => Err(Violation::Family { feature, family }),
            _ => Err(Violation::Unsupported(feature)),
        }
    }

    /// Whether one draw can produce `count` views. Asking about fewer than two is an error.
    pub fn supports_amplification(&self, count: u32) -> crate::Result<bool> {
        if count < 2 {
            return Err(Violation::AmplificationCount(count).of("query", "amplification"));
        }
        Ok(count <= self.limits.amplification_count)
    }

    /// The device's limits.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Whether the device offers every feature of `family`, natively or not.
    pub fn supports_family(&self, family: Family) -> bool {
        self.limits.amplification_count >= family.amplification_count()
            && self.features().all(|(feature, support)| support != Support::Absent || !family.has(feature))
            && self.restriction.is_none_or(|restriction| restriction.includes(family))
    }

    /// The families that the device supports.
    pub fn families(&self) -> impl Iterator<Item = Family> {
        Family::all().filter(|&family| self.supports_family(family))
    }

    /// The family that the device was last restricted to.
    pub fn restriction(&self) -> Option<Family> {
        self.restriction
    }

    pub(crate) fn restricted_to(&self, family: Family) -> Self {
        let keep = |(feature, support)| (feature, if family.permits(feature) { support } else { Support::Absent });
        let limits = Limits {
            amplification_count: self.limits.amplification_count.min(family.amplification_count()),
            tile_memory: if family.has(Feature::TileShaders) { self.limits.tile_memory } else { 0 },
            ..self.limits
        };
        Self { features: self.features().map(keep).collect(), limits, restriction: Some(family) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn complete() -> Capabilities {
        let limits = Limits { amplification_count: 8, tile_memory: 1 << 15, ..Limits::default() };
        Capabilities::new(limits, Feature::all().map(|feature| (feature, Support::Native)))
    }

    fn names(capabilities: &Capabilities) -> String {
        capabilities.families().map(Family::name).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn families_follow_from_features_and_limits() {
        assert_eq!(complete().families().count(), 14);
        let tables = [(Feature::TextureTables, Support::Emulated)];
        assert_eq!(names(&Capabilities::new(Limits::default(), tables)), "common1");
        let mut two_views = complete();
        two_views.limits.amplification_count = 2;
        assert!(two_views.supports_family(Family::Apple6) && !two_views.supports_family(Family::Apple7));
    }

    #[test]
    fn a_restricted_device_supports_what_its_family_includes() {
        assert_eq!(names(&complete().restricted_to(Family::Apple3)), "common1 common2 apple1 apple2 apple3");
        assert_eq!(names(&complete().restricted_to(Family::Mac2)), "common1 common2 common3 mac1 mac2");
        assert_eq!(names(&complete().restricted_to(Family::Catalyst1)), "common1 common2 catalyst1");
    }

    #[test]
    fn restriction_lowers_limits() {
        let counts = [Family::Apple5, Family::Apple6, Family::Apple7]
            .map(|family| complete().restricted_to(family).limits().amplification_count);
        assert_eq!(counts, [1, 2, 8]);
        assert_eq!(complete().restricted_to(Family::Apple3).limits().tile_memory, 0);
    }

    #[test]
    fn a_refusal_names_the_families_that_would_do() {
        let refusal = |feature| complete().restricted_to(Family::Common2).require(feature).unwrap_err().to_string();
        assert_eq!(refusal(Feature::TileShaders), "family common2 lacks tile shaders; that needs apple4");
        assert_eq!(refusal(Feature::Barycentrics), "family common2 lacks barycentrics; that needs mac1 or apple7");
        assert_eq!(refusal(Feature::RasterOrderGroups), "family common2 lacks raster order groups; that needs apple1");
    }

    #[test]
    fn versions_of_the_same_major_up_to_the_current_are_supported() {
        let supports = |major, minor| complete().supports_version(Version { major, minor });
        assert!(supports(1, 0) && supports(1, 1) && !supports(1, 2) && !supports(2, 0) && !supports(0, 9));
    }
}
