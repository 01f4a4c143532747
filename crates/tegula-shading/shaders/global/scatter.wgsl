// What surfels send on: their emission, and the light of the lights and of their probes.

// import "nodes.wgsl"

// Of the light that stays near a surfel, at most this share is taken to come back for ever.
const MOST_RETURN: f32 = 0.95;

fn albedo_at(edge: u32) -> vec3f {
    let root = unpack_shares(surfels[SURFEL_WORDS * edge + 1u]);
    return root * root;
}

// Lights the surfels by the directional, point and spot lights, and adds their own emission.
@compute @workgroup_size(NODES_PER_WORKGROUP)
fn light_directly(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= known_nodes[0] {
        return;
    }
    let node = known_nodes[1u + id.x];
    let place = vec3f(place_of_node(node));
    let on_positive = normals_at(node, 0u);
    let on_negative = normals_at(node, 1u);
    var positive: mat3x3f;
    var negative: mat3x3f;
    for (var index = 0u; index < transport_step.directional_count + transport_step.local_count; index++) {
        var arrival: Arrival;
        var color: vec3f;
        var distance = 1e9;
        if index < transport_step.directional_count {
            let light = distant_sources[index];
            arrival = Arrival(light.to_light, light.illuminance);
            color = light.color;
        } else {
            let light = local_sources[index - transport_step.directional_count];
            let offset = light.position - place;
            // A surfel is about one across, and gets no more than that from a light that touches it.
            let distance_squared = max(dot(offset, offset), 0.25);
            if distance_squared * light.inverse_range_squared < 1.0 {
                arrival = arrival_of(light, offset, distance_squared);
            }
            color = light.color;
            // The last step is left out, so that a bulb lets out its light.
            distance = sqrt(distance_squared) - 1.0;
        }
        let cosines = mat2x3f(saturate(arrival.to_light * on_positive), saturate(arrival.to_light * on_negative));
        if arrival.illuminance * max_channel(cosines[0] + cosines[1]) > 0.0 {
            let is_lit = walk(node, arrival.to_light, distance) == ESCAPED;
            let light = color * select(0.0, arrival.illuminance / PI, is_lit);
            positive += spread_over(light, cosines[0]);
            negative += spread_over(light, cosines[1]);
        }
    }
    for (var side = 0u; side < 6u; side++) {
        let axis = vec3f(vec3u(side / 2u) == vec3u(0u, 1u, 2u));
        let edge = 6u * node + side;
        let arriving = select(positive * axis, negative * axis, side % 2u == 1u);
        let emission = unpack_emission(surfels[SURFEL_WORDS * edge + 2u]);
        sent[2u * edge + 1u] = pack_light(emission + albedo_at(edge) * arriving);
    }
}

// Whether no bounced light has been gathered yet.
override IS_FIRST_BOUNCE: bool = false;

@compute @workgroup_size(NODES_PER_WORKGROUP)
fn send_on(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= known_nodes[0] {
        return;
    }
    let node = known_nodes[1u + id.x];
    let start = PROBE_WORDS * node;
    for (var side = 0u; side < 6u; side++) {
        let edge = 6u * node + side;
        let facing = side ^ 1u;
        let albedo = albedo_at(edge);
        let word = start + 4u + 2u * facing;
        let arriving = unpack_light(known_probes[word]) + unpack_light(known_probes[word + 1u]);
        var light = unpack_light(sent[2u * edge + 1u]) + albedo * arriving;
        if IS_FIRST_BOUNCE {
            // If all around were as bright as the surfel, this would be the sum of all bounces. Later steps only have
            // to move that light to its place.
            light /= 1.0 - min(albedo * (blocked_level(node, facing) / 255.0), vec3f(MOST_RETURN));
        }
        sent[2u * edge] = pack_light(light);
    }
}
