//! The device API's plain values in wgpu's words.

use tegula_device::{
    BlendEquation, BlendFactor, BlendOperation, Channel, ColorTarget, Compare, Cull, DepthState, Filter, Format,
    FrontFace, IndexFormat, RenderPipelineDescriptor, Sampler, StencilFace, StencilOperation, Wrap,
};

/// Maps between the variants that two enums spell alike. The device API's enums may grow, so where the
/// compiler cannot check the list, `tegula-conformance` runs every variant.
macro_rules! alike {
    ($value:expr, $from:ty => $to:ty, $($name:ident)* $(, $pattern:pat => $other:expr)*) => {
        match $value {
            $(<$from>::$name => <$to>::$name,)*
            $($pattern => $other,)*
        }
    };
}

macro_rules! formats {
    ($($name:ident)*) => {
        pub(crate) const FORMATS: &[(Format, wgpu::TextureFormat)] = &[$((Format::$name, wgpu::TextureFormat::$name)),*];
    };
}

formats! {
    Rgba8Unorm Rgba8UnormSrgb Bgra8Unorm Bgra8UnormSrgb Rgb10a2Unorm Rg16Float Rgba16Float R32Float Rg32Float
    Rgba32Float Rgba16Uint R32Uint Rg32Uint Rgba32Uint Depth16Unorm Depth32Float Depth32FloatStencil8 Depth24PlusStencil8
}

pub(crate) fn format(format: Format) -> wgpu::TextureFormat {
    FORMATS.iter().find(|(ours, _)| *ours == format).expect("the table lists every format").1
}

pub(crate) fn adopted_format(format: wgpu::TextureFormat) -> Option<Format> {
    FORMATS.iter().find(|(_, theirs)| *theirs == format).map(|(ours, _)| *ours)
}

pub(crate) fn index_format(format: IndexFormat) -> wgpu::IndexFormat {
    match format {
        IndexFormat::U16 => wgpu::IndexFormat::Uint16,
        IndexFormat::U32 => wgpu::IndexFormat::Uint32,
    }
}

pub(crate) fn swizzle(channels: [Channel; 4]) -> wgpu::TextureComponentSwizzle {
    let [r, g, b, a] = channels.map(|channel| match channel {
        Channel::Red => wgpu::ComponentSwizzle::R,
        Channel::Green => wgpu::ComponentSwizzle::G,
        Channel::Blue => wgpu::ComponentSwizzle::B,
        Channel::Alpha => wgpu::ComponentSwizzle::A,
        Channel::Zero => wgpu::ComponentSwizzle::Zero,
        Channel::One => wgpu::ComponentSwizzle::One,
    });
    wgpu::TextureComponentSwizzle { r, g, b, a }
}

fn compare(compare: Compare) -> wgpu::CompareFunction {
    alike!(compare, Compare => wgpu::CompareFunction, Never Less Equal LessEqual Greater NotEqual GreaterEqual Always)
}

pub(crate) fn sampler(sampler: Sampler) -> wgpu::SamplerDescriptor<'static> {
    let filter = |filter| alike!(filter, Filter => wgpu::FilterMode, Nearest Linear);
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        other => unreachable!("{other:?} is missing from this list"),
    });
    wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter(sampler.magnify),
        min_filter: filter(sampler.minify),
        mipmap_filter: alike!(sampler.mip.unwrap_or(Filter::Nearest), Filter => wgpu::MipmapFilterMode, Nearest Linear),
        // A quarter rounds to the first level, but unlike zero it still tells minifying from magnifying.
        lod_max_clamp: if sampler.mip.is_some() { 32.0 } else { 0.25 },
        compare: sampler.compare.map(compare),
        anisotropy_clamp: sampler.most_taps(),
        ..Default::default()
    }
}

fn blend_factor(factor: BlendFactor) -> wgpu::BlendFactor {
    match factor {
        BlendFactor::Zero => wgpu::BlendFactor::Zero,
        BlendFactor::One => wgpu::BlendFactor::One,
        BlendFactor::Source => wgpu::BlendFactor::Src,
        BlendFactor::OneMinusSource => wgpu::BlendFactor::OneMinusSrc,
        BlendFactor::SourceAlpha => wgpu::BlendFactor::SrcAlpha,
        BlendFactor::OneMinusSourceAlpha => wgpu::BlendFactor::OneMinusSrcAlpha,
        BlendFactor::Destination => wgpu::BlendFactor::Dst,
        BlendFactor::OneMinusDestination => wgpu::BlendFactor::OneMinusDst,
        BlendFactor::DestinationAlpha => wgpu::BlendFactor::DstAlpha,
        BlendFactor::OneMinusDestinationAlpha => wgpu::BlendFactor::OneMinusDstAlpha,
        other => unreachable!("{other:?} is missing from this list"),
    }
}

fn blend_component(equation: BlendEquation) -> wgpu::BlendComponent {
    let operation = alike!(
        equation.operation, BlendOperation => wgpu::BlendOperation, Add Subtract ReverseSubtract Min Max,
        other => unreachable!("{other:?} is missing from this list")
    );
    // WebGPU refuses the factors that these two ignore.
    let ignores_factors = matches!(equation.operation, BlendOperation::Min | BlendOperation::Max);
    let factor = |factor| if ignores_factors { wgpu::BlendFactor::One } else { blend_factor(factor) };
    wgpu::BlendComponent { src_factor: factor(equation.source), dst_factor: factor(equation.destination), operation }
}

pub(crate) fn color_target(target: &ColorTarget) -> wgpu::ColorTargetState {
    use wgpu::ColorWrites as Writes;
    let channels = [Writes::RED, Writes::GREEN, Writes::BLUE, Writes::ALPHA].into_iter().zip(target.write);
    let write_mask: Writes = channels.filter_map(|(channel, written)| written.then_some(channel)).collect();
    let blend = target
        .blend
        .filter(|_| !write_mask.is_empty())
        .map(|blend| wgpu::BlendState { color: blend_component(blend.color), alpha: blend_component(blend.alpha) });
    wgpu::ColorTargetState { format: format(target.format), blend, write_mask }
}

fn stencil_face(face: StencilFace) -> wgpu::StencilFaceState {
    let [fail_op, depth_fail_op, pass_op] = [face.fail, face.depth_fail, face.pass].map(|operation| {
        alike!(
            operation, StencilOperation => wgpu::StencilOperation,
            Keep Zero Replace Invert IncrementClamp DecrementClamp IncrementWrap DecrementWrap
        )
    });
    wgpu::StencilFaceState { compare: compare(face.compare), fail_op, depth_fail_op, pass_op }
}

/// Vulkan wants the reference set for every stencil test, and wgpu sets it only for one that reads it. A test that does
/// not has an outcome that never comes, which is given an operation that does.
fn with_reference(mut state: wgpu::StencilState) -> wgpu::StencilState {
    if state.is_enabled() && !state.needs_ref_value() {
        let wgpu::StencilFaceState { compare, fail_op, pass_op, .. } = &mut state.front;
        *(if *compare == wgpu::CompareFunction::Always { fail_op } else { pass_op }) = wgpu::StencilOperation::Replace;
    }
    state
}

/// The depth and stencil tests on a target that is held as `format`.
pub(crate) fn depth_state(state: DepthState, format: wgpu::TextureFormat) -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format,
        depth_write_enabled: Some(state.write),
        depth_compare: Some(compare(state.compare)),
        stencil: state.stencil.map_or_else(Default::default, |stencil| {
            with_reference(wgpu::StencilState {
                front: stencil_face(stencil.front),
                back: stencil_face(stencil.back),
                read_mask: stencil.read_mask.into(),
                write_mask: stencil.write_mask.into(),
            })
        }),
        bias: wgpu::DepthBiasState {
            constant: state.bias.constant(),
            slope_scale: state.bias.slope_scale(),
            clamp: state.bias.clamp(),
        },
    }
}

pub(crate) fn primitive_state(descriptor: &RenderPipelineDescriptor) -> wgpu::PrimitiveState {
    wgpu::PrimitiveState {
        front_face: match descriptor.front_face {
            FrontFace::CounterClockwise => wgpu::FrontFace::Ccw,
            FrontFace::Clockwise => wgpu::FrontFace::Cw,
        },
        cull_mode: match descriptor.cull {
            Cull::None => None,
            Cull::Front => Some(wgpu::Face::Front),
            Cull::Back => Some(wgpu::Face::Back),
        },
        ..Default::default()
    }
}
