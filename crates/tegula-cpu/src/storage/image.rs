//! One level of one layer of a texture, for the host's side of things. `tegula_kernel::Layout` says how it lies.

use std::ops::Range;

#[derive(Clone)]
pub(crate) struct Image {
    /// Its part of the texture's words, with the aprons.
    pub(crate) words: Range<usize>,
    pub(super) size: [usize; 2],
    pub(super) strip_width: usize,
    pub(super) texel_words: usize,
}

impl Image {
    /// Words from one row of a strip to the next.
    #[inline(always)]
    pub(crate) fn stride(&self) -> usize {
        (self.strip_width + 1) * self.texel_words
    }

    /// The columns of each strip.
    pub(super) fn strips(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (width, step) = (self.size[0], self.strip_width);
        (0..width).step_by(step).map(move |first| first..width.min(first + step))
    }

    /// The first word of a texel, counting from the image's.
    #[inline(always)]
    pub(super) fn place(&self, x: usize, y: usize) -> usize {
        (x / self.strip_width * (self.size[1] + 1) + y) * self.stride() + x % self.strip_width * self.texel_words
    }

    /// Fills the aprons, after the texels changed. `words` are the whole texture's.
    pub(crate) fn seal(&self, words: &mut [u32]) {
        let (words, stride, [width, height]) = (&mut words[self.words.clone()], self.stride(), self.size);
        for columns in self.strips() {
            let (first, next) = (self.place(columns.start, 0), self.place(columns.end % width, 0));
            for word in 0..self.texel_words {
                for row in (word..height * stride).step_by(stride) {
                    words[first + row + columns.len() * self.texel_words] = words[next + row];
                }
            }
            words.copy_within(first..first + stride, first + height * stride);
        }
    }
}
