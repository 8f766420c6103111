// Lays the layer of splats over what is behind it. Both are premultiplied.

@group(0) @binding(0) var<uniform> eye: Eye;
@group(1) @binding(0) var layer: texture_2d<f32>;
@group(1) @binding(1) var behind: texture_2d<f32>;
@group(1) @binding(2) var bilinear: sampler;

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(layer));
    let used = 2.0 * eye.half_size;
    let over = textureSampleLevel(layer, bilinear, min(pixel.xy * used / size, used - 0.5) / size, 0.0);
    var under = eye.clear;
    if eye.has_behind != 0u {
        under = textureLoad(behind, vec2i(pixel.xy), 0);
    }
    let through = 1.0 - saturate(over.a);
    let alpha = 1.0 - through * (1.0 - under.a);
    if eye.is_linear == 0u {
        return vec4f(min(over.rgb + through * under.rgb, vec3f(alpha * eye.brightness)), alpha);
    }
    let light = over.rgb + through * under.a * linear_from_srgb(under.rgb / max(under.a * eye.brightness, 1e-6));
    return vec4f(srgb_from_linear(light / max(alpha, 1e-6)) * alpha * eye.brightness, alpha);
}
