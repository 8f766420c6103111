// Eric Dubois's least-squares matrices for red and cyan glasses, in linear light. A line is one output.
const FROM_LEFT = mat3x3f(
    0.437, 0.449, 0.164,
    -0.062, -0.062, -0.024,
    -0.048, -0.050, -0.017,
);
const FROM_RIGHT = mat3x3f(
    -0.011, -0.032, -0.007,
    0.377, 0.761, 0.009,
    -0.026, -0.093, 1.234,
);

fn dubois(left: vec4f, right: vec4f) -> vec4f {
    // What is transparent is mixed as if it lay on white, and stays so only where both eyes see through it.
    let mixed = saturate(linear_from_srgb(left.rgb + 1.0 - left.a) * FROM_LEFT)
        + saturate(linear_from_srgb(right.rgb + 1.0 - right.a) * FROM_RIGHT);
    let alpha = max(left.a, right.a);
    return vec4f(max(srgb_from_linear(mixed) - 1.0 + alpha, vec3f()), alpha);
}
