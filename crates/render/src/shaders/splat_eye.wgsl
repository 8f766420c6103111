// One eye's view of the splats.

struct Eye {
    // In clip space: the least x and y, and then the greatest.
    viewport: vec4f,
    jacobian_limits: vec4f,
    // What is behind the splats, unless a picture is.
    clear: vec4f,
    // Of the whole picture, in the pixels that splats are drawn at.
    half_size: vec2f,
    // Only splats from the first depth up to the second are drawn.
    depths: vec2f,
    brightness: f32,
    // Whether they are blended as light, and not as sRGB.
    is_linear: u32,
    has_behind: u32,
}

