//! Families: named sets of features, after Metal's GPU families.

use std::fmt;
use std::str::FromStr;

use super::Feature;

/// Declares [`Family`] from one row each: its variant, its name, and the families that it builds on.
macro_rules! families {
    ($($variant:ident $name:literal [$($base:ident),*],)*) => {
        /// A named set of features. Each level of a family includes those below it.
        ///
        /// It parses from and prints as its name, such as `apple4`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Family {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Family {
            /// Every family.
            pub fn all() -> impl Iterator<Item = Self> {
                [$(Self::$variant),*].into_iter()
            }

            /// Its name.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            fn bases(self) -> &'static [Self] {
                match self {
                    $(Self::$variant => &[$(Self::$base),*],)*
                }
            }
        }
    };
}

families! {
    Common1 "common1" [],
    Common2 "common2" [Common1],
    Common3 "common3" [Common2],
    Apple1 "apple1" [Common1],
    Apple2 "apple2" [Apple1],
    Apple3 "apple3" [Apple2, Common2],
    Apple4 "apple4" [Apple3],
    Apple5 "apple5" [Apple4, Common3],
    Apple6 "apple6" [Apple5],
    Apple7 "apple7" [Apple6],
    Mac1 "mac1" [Common2],
    Mac2 "mac2" [Mac1, Common3],
    Catalyst1 "catalyst1" [Common2],
    Catalyst2 "catalyst2" [Catalyst1, Common3],
}

impl Family {
    /// Whether it is `other` or builds on it.
    pub fn includes(self, other: Self) -> bool {
        self == other || self.bases().iter().any(|base| base.includes(other))
    }

    /// Whether every device of this family has `feature`.
    pub fn has(self, feature: Feature) -> bool {
        feature.promised_from().iter().any(|&first| self.includes(first))
    }

    /// Whether a device of this family may have `feature`, as it may have optional ones.
    pub(super) fn permits(self, feature: Feature) -> bool {
        feature.families().iter().any(|&first| self.includes(first))
    }

    /// The views that one draw produces.
    pub(super) fn amplification_count(self) -> u32 {
        match self {
            Self::Apple7 => 8,
            Self::Apple6 => 2,
            _ => 1,
        }
    }

    /// Names alternatives in running text.
    pub(crate) fn list(families: &[Self]) -> String {
        match families {
            [others @ .., last] if !others.is_empty() => {
                format!("{} or {last}", others.iter().map(|family| family.name()).collect::<Vec<_>>().join(", "))
            }
            _ => families.iter().map(|family| family.name()).collect(),
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no [`Family`]'s.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a family; use {all}", all = Family::list(&Family::all().collect::<Vec<_>>()))]
pub struct UnknownFamily(String);

impl FromStr for Family {
    type Err = UnknownFamily;

    fn from_str(name: &str) -> Result<Self, UnknownFamily> {
        Self::all().find(|family| family.name().eq_ignore_ascii_case(name)).ok_or_else(|| UnknownFamily(name.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_parses_from_what_it_prints() {
        assert!(Family::all().all(|family| family.to_string().parse() == Ok(family)));
        let refusal = "apple9".parse::<Family>().unwrap_err().to_string();
        assert!(refusal.starts_with("`apple9` is not a family; use common1, "), "{refusal}");
    }

    #[test]
    fn each_feature_belongs_to_its_families() {
        // One column per family: common1-3, apple1-7, mac1-2, catalyst1-2.
        for (feature, row) in [
            (Feature::DeferredShading, "xxx xxxxxxx xx xx"),
            (Feature::TextureTables, "xxx xxxxxxx xx xx"),
            (Feature::LightLists, ".xx ..xxxxx xx xx"),
            (Feature::IndirectCommands, ".xx ..xxxxx xx xx"),
            (Feature::Tessellation, ".xx ..xxxxx xx xx"),
            (Feature::LayeredRendering, "..x ....xxx xx xx"),
            (Feature::MultipleViewports, "..x ....xxx xx xx"),
            (Feature::PassesWithoutAttachments, "..x ....xxx .x .x"),
            (Feature::DepthResolve, "..x ....xxx .x .x"),
            (Feature::CubeTextures, "xxx xxxxxxx xx xx"),
            (Feature::CubeArrays, "..x ....xxx .x .x"),
            (Feature::SwizzledViews, "..x ....xxx .x .x"),
            (Feature::ProgrammableBlending, "... xxxxxxx .. .."),
            (Feature::MemorylessAttachments, "... xxxxxxx .. .."),
            (Feature::TileShaders, "... ...xxxx .. .."),
            (Feature::VertexAmplification, "... .....xx .. .."),
            (Feature::Barycentrics, "... ......x xx .."),
            (Feature::PrimitiveId, "... ......x xx .."),
            (Feature::RasterOrderGroups, "... ....... .. .."),
        ] {
            let found: String = Family::all().map(|family| if family.has(feature) { 'x' } else { '.' }).collect();
            assert_eq!(found, row.replace(' ', ""), "{feature}");
        }
    }
}
