// Split at the read: one function asks for it, with derivatives from the planes, and one uses two of its channels.

@fragment
fn main(@location(0) uv: vec2f, @location(1) @interpolate(flat) entry: u32) -> @location(0) vec2f {
    return sample_table(batch_key(entry), uv).ga;
}
