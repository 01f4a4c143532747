//! Swizzled views. Filtering treats all channels alike, so they are rearranged after it.

use tegula_device::Channel;
use tegula_device::shader::TexelKind;

use super::Texture;
use super::stored::Stored;

impl Texture<'_> {
    /// What the view shows of the texture's channels, which `read` gives.
    #[inline(always)]
    pub(super) fn with_swizzle(&self, read: impl FnOnce() -> [Stored; 4]) -> [Stored; 4] {
        let mut channels = read();
        if let Some(swizzle) = self.swizzle {
            self.rearrange(swizzle, &mut channels);
        }
        channels
    }

    #[cold]
    fn rearrange(&self, swizzle: [Channel; 4], channels: &mut [Stored; 4]) {
        let one = if self.format.texel_kind() == TexelKind::Uint { 1 } else { 1_f32.to_bits() };
        *channels = swizzle.map(|channel| match channel {
            Channel::Red => channels[0],
            Channel::Green => channels[1],
            Channel::Blue => channels[2],
            Channel::Alpha => channels[3],
            Channel::Zero => Stored([0; _]),
            Channel::One => Stored([one; _]),
        });
    }
}
