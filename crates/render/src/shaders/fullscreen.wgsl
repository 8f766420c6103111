// Full-screen passes, each of one triangle.

@group(0) @binding(0) var first: texture_2d<f32>;
@group(0) @binding(1) var second: texture_2d<f32>;
@group(0) @binding(2) var bilinear: sampler;

struct Fragment {
    @builtin(position) pixel: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> Fragment {
    let uv = vec2f(f32(corner & 1u), f32(corner >> 1u)) * 2.0;
    return Fragment(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv);
}

@fragment
fn downsample(fragment: Fragment) -> @location(0) vec4f {
    return textureSample(first, bilinear, fragment.uv);
}

@fragment
fn rows(fragment: Fragment) -> @location(0) vec4f {
    let pixel = vec2u(fragment.pixel.xy);
    return select(textureLoad(first, pixel, 0), textureLoad(second, pixel, 0), (pixel.y & 1u) == 1u);
}

@fragment
fn anaglyph(fragment: Fragment) -> @location(0) vec4f {
    let pixel = vec2u(fragment.pixel.xy);
    return dubois(textureLoad(first, pixel, 0), textureLoad(second, pixel, 0));
}

// Rectangles are tangents of the angle from the lens's axis: left, top, right, bottom.
struct Lens {
    screen: vec4f,
    drawn: vec4f,
    distortion: vec4f,
}

@group(0) @binding(3) var<uniform> lenses: array<Lens, 2>;

// `first` holds both eyes side by side.
@fragment
fn headset(fragment: Fragment) -> @location(0) vec4f {
    let eye = step(0.5, fragment.uv.x);
    let lens = lenses[u32(eye)];
    let tangent = mix(lens.screen.xy, lens.screen.zw, vec2f(2.0 * fragment.uv.x - eye, fragment.uv.y));
    let square = dot(tangent, tangent);
    let ray = tangent * (1.0 + square * (lens.distortion.x + square * lens.distortion.y));
    let within = (ray - lens.drawn.xy) / (lens.drawn.zw - lens.drawn.xy);
    // Pixels from the nearest edge of this eye's picture. It fades before the other eye's could bleed in.
    let margin = (0.5 - abs(within - 0.5)) * vec2f(textureDimensions(first)) * vec2f(0.5, 1.0);
    let colour = textureSampleLevel(first, bilinear, vec2f((within.x + eye) / 2.0, within.y), 0.0);
    return vec4f(colour.rgb * saturate(min(margin.x, margin.y) - 0.5), 1.0);
}
