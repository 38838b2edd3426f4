#version 450
// Fetches each pixel of a swapchain image from its place in the frame, with no filtering, and converts its colour.

// `TransferFunction` in colorimetry.rs.
const int LINEAR = 0;
const int SRGB = 1;
const int PQ = 2;
const int HLG = 3;

// The same order as `specialisation` in program.rs.
layout(constant_id = 0) const bool TARGET_ENCODES = false;
layout(constant_id = 1) const bool CHANGES_SPACE = false;
layout(constant_id = 2) const bool TONE_MAPS = false;
layout(constant_id = 3) const int SOURCE_CURVE = SRGB;
layout(constant_id = 4) const int TARGET_CURVE = SRGB;
// Linear light is 1 at white, which has so many nits.
layout(constant_id = 5) const float WHITE = 80.0;
// How much of the source's red, green and blue goes into each of the target's.
layout(constant_id = 6) const float RED_OF_RED = 1.0;
layout(constant_id = 7) const float RED_OF_GREEN = 0.0;
layout(constant_id = 8) const float RED_OF_BLUE = 0.0;
layout(constant_id = 9) const float GREEN_OF_RED = 0.0;
layout(constant_id = 10) const float GREEN_OF_GREEN = 1.0;
layout(constant_id = 11) const float GREEN_OF_BLUE = 0.0;
layout(constant_id = 12) const float BLUE_OF_RED = 0.0;
layout(constant_id = 13) const float BLUE_OF_GREEN = 0.0;
layout(constant_id = 14) const float BLUE_OF_BLUE = 1.0;

const int KEEP_PREMULTIPLIED = 1;
const int FORCE_OPAQUE = 2;
const int UNPREMULTIPLY = 3;

// The same layout as `constants` in program.rs.
layout(push_constant) uniform Constants {
    ivec2 origin;
    ivec2 per_column;
    ivec2 per_row;
    ivec2 size;
    int alpha_fix;
    float peak_nits;
};

layout(binding = 0) uniform sampler2D frame;

layout(location = 0) out vec4 colour;

const float LARGEST_HALF_FLOAT = 65504.0;

// SMPTE ST 2084.
const float PQ_NITS = 10000.0;
const float M1 = 2610.0 / 16384.0;
const float M2 = 2523.0 / 32.0;
const float C1 = 3424.0 / 4096.0;
const float C2 = 2413.0 / 128.0;
const float C3 = 2392.0 / 128.0;

vec3 pq_to_nits(vec3 signal) {
    vec3 root = pow(clamp(signal, 0.0, 1.0), vec3(1.0 / M2));
    return PQ_NITS * pow(max(root - C1, 0.0) / (C2 - C3 * root), vec3(1.0 / M1));
}

vec3 nits_to_pq(vec3 nits) {
    vec3 root = pow(clamp(nits / PQ_NITS, 0.0, 1.0), vec3(M1));
    return pow((C1 + C2 * root) / (1.0 + C3 * root), vec3(M2));
}

// BT.2100, table 5, for a display of 1,000 nits, whose system gamma is 1.2.
vec3 hlg_to_nits(vec3 signal) {
    signal = clamp(signal, 0.0, 1.0);
    vec3 upper = (exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12.0;
    vec3 scene = mix(upper, signal * signal / 3.0, lessThanEqual(signal, vec3(0.5)));
    return 1000.0 * pow(dot(scene, vec3(0.2627, 0.6780, 0.0593)), 0.2) * scene;
}

vec3 srgb_to_light(vec3 signal) {
    vec3 amount = abs(signal);
    vec3 upper = pow((amount + 0.055) / 1.055, vec3(2.4));
    return sign(signal) * mix(upper, amount / 12.92, lessThanEqual(amount, vec3(0.04045)));
}

vec3 light_to_srgb(vec3 light) {
    vec3 amount = abs(light);
    vec3 upper = 1.055 * pow(amount, vec3(1.0 / 2.4)) - 0.055;
    return sign(light) * mix(upper, amount * 12.92, lessThanEqual(amount, vec3(0.0031308)));
}

vec3 decode(vec3 signal) {
    switch (SOURCE_CURVE) {
    case SRGB:
        return srgb_to_light(signal);
    case PQ:
        return pq_to_nits(signal) / WHITE;
    case HLG:
        return hlg_to_nits(signal) / WHITE;
    default:
        return signal;
    }
}

// Nothing is converted into HLG.
vec3 encode(vec3 light) {
    switch (TARGET_CURVE) {
    case SRGB:
        return light_to_srgb(light);
    case PQ:
        return nits_to_pq(light * WHITE);
    default:
        return clamp(light, -LARGEST_HALF_FLOAT, LARGEST_HALF_FLOAT);
    }
}

// The EETF of BT.2390 and BT.2408, from the peak down to white, with both blacks at zero.
float roll_off(float light) {
    vec3 signals = nits_to_pq(vec3(light * WHITE, WHITE, peak_nits));
    float level = min(signals.x / signals.z, 1.0);
    float top = signals.y / signals.z;
    float knee = 1.5 * top - 0.5;
    if (level <= knee) {
        return light;
    }
    float t = (level - knee) / (1.0 - knee);
    float spline = (2.0 * t * t * t - 3.0 * t * t + 1.0) * knee + (t * t * t - 2.0 * t * t + t) * (1.0 - knee)
        + (-2.0 * t * t * t + 3.0 * t * t) * top;
    return pq_to_nits(vec3(spline * signals.z)).x / WHITE;
}

// Colours outside the gamut are clipped. The brightest channel is rolled off and the others follow, which keeps the hue.
vec3 tone_map(vec3 light) {
    light = max(light, 0.0);
    float brightest = max(light.r, max(light.g, light.b));
    float mapped = peak_nits > WHITE ? roll_off(brightest) : min(brightest, 1.0);
    return brightest > 0.0 ? light * (mapped / brightest) : light;
}

vec3 convert(vec3 signal) {
    // An infinity would spoil the other channels.
    vec3 source = decode(clamp(signal, -LARGEST_HALF_FLOAT, LARGEST_HALF_FLOAT));
    vec3 light = vec3(
        dot(source, vec3(RED_OF_RED, RED_OF_GREEN, RED_OF_BLUE)),
        dot(source, vec3(GREEN_OF_RED, GREEN_OF_GREEN, GREEN_OF_BLUE)),
        dot(source, vec3(BLUE_OF_RED, BLUE_OF_GREEN, BLUE_OF_BLUE)));
    return encode(TONE_MAPS ? tone_map(light) : light);
}

void main() {
    ivec2 target = ivec2(gl_FragCoord.xy);
    ivec2 source = origin + per_column * target.x + per_row * target.y;
    bool inside = all(greaterThanEqual(source, ivec2(0))) && all(lessThan(source, size));
    colour = inside ? texelFetch(frame, source, 0) : vec4(0.0);
    if (alpha_fix == FORCE_OPAQUE) {
        colour.a = 1.0;
    }
    if (alpha_fix == UNPREMULTIPLY && colour.a > 0.0) {
        colour.rgb /= colour.a;
    }
    if (CHANGES_SPACE) {
        // It is the encoded values that are premultiplied.
        float coverage = alpha_fix == KEEP_PREMULTIPLIED && colour.a > 0.0 ? colour.a : 1.0;
        colour.rgb = convert(colour.rgb / coverage) * coverage;
    }
    // An _SRGB attachment encodes what it is given. Decoding first leaves the stored bits as they were.
    if (TARGET_ENCODES) {
        colour.rgb = srgb_to_light(colour.rgb);
    }
}
