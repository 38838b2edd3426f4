#version 450
// Fetches each pixel of a swapchain image from its place in the frame, with no filtering.

layout(binding = 0) uniform sampler2D frame;

// The same layout as `Constants` in painter.rs.
layout(push_constant) uniform Constants {
    ivec2 origin;
    ivec2 per_column;
    ivec2 per_row;
    ivec2 size;
    int force_opaque;
    int unpremultiply;
    int target_encodes;
};

layout(location = 0) out vec4 colour;

void main() {
    ivec2 target = ivec2(gl_FragCoord.xy);
    ivec2 source = origin + per_column * target.x + per_row * target.y;
    bool inside = all(greaterThanEqual(source, ivec2(0))) && all(lessThan(source, size));
    colour = inside ? texelFetch(frame, source, 0) : vec4(0.0);
    if (force_opaque != 0) {
        colour.a = 1.0;
    }
    if (unpremultiply != 0 && colour.a > 0.0) {
        colour.rgb /= colour.a;
    }
    // An _SRGB attachment encodes what it is given. Decoding first leaves the stored bits as they were.
    if (target_encodes != 0) {
        vec3 curve = pow((colour.rgb + 0.055) / 1.055, vec3(2.4));
        colour.rgb = mix(curve, colour.rgb / 12.92, lessThanEqual(colour.rgb, vec3(0.04045)));
    }
}
