//! The plan as text and as a picture.

use tegula_device::Load;
use tegula_graph::{Plan, RenderPass, TilePass};

use crate::support::*;

fn plan(name: &str) -> Plan {
    let (mut graph, out) = graph_on(&cpu());
    let [shadows, depth] = [name, "depth"].map(|name| graph.texture(image(name, DEPTH)));
    let lists = graph.tile_buffer("lists", depth, 64);
    RenderPass::new("prepass").depth(depth, FAR).add_to(&mut graph);
    RenderPass::new(name).depth(shadows, FAR).add_to(&mut graph);
    TilePass::new("cull").reads_tile(depth).writes(lists).add_to(&mut graph);
    RenderPass::new("shade").color(out, CLEAR).read_only_depth(depth).samples(shadows).reads(lists).add_to(&mut graph);
    RenderPass::new(format!("debug {name}")).depth(depth, Load::Load).add_to(&mut graph);
    graph.plan().unwrap()
}

#[test]
fn the_text_has_passes_actions_reasons_and_bytes() {
    let expected = "\
5 passes declared, 1 dropped, 2 executed

 1. shadows
      shadows  clear  -> store

 2. prepass + cull (tile shader) + shade
      depth  clear  -> discard  memoryless
      out    clear  -> store
    not merged with 1: `shadows` is a target of one and sampled by the other

Dropped, since nothing uses what they write:
  debug shadows

Resources:
  out      Rgba8Unorm    22.5 KiB  in 2    imported
  shadows  Depth32Float  22.5 KiB  in 1-2  allocated
  depth    Depth32Float  22.5 KiB  in 2    memoryless
  lists    buffer        256 B     in 2    memoryless

                       this plan  unmerged  saved
attachments allocated  22.5 KiB   45.0 KiB  22.5 KiB
attachments moved      45.0 KiB   90.0 KiB  45.0 KiB
buffers allocated      0 B        256 B     256 B
";
    assert_eq!(plan("shadows").to_string(), expected);
}

#[test]
fn the_picture_has_passes_reasons_and_bytes() {
    let svg = plan("shadows").to_svg();
    for part in [">prepass<", "3 passes merged", "sampled by the other", "45.0 KiB saved", "`debug shadows`"] {
        assert!(svg.contains(part), "{part}");
    }
}

#[test]
fn names_stay_text() {
    let hostile = plan("</text><script>&\"\u{1b}[2J\0\n\u{202e}\u{ffff} 名前がとても長いパスの名前がとても長い");
    let (text, svg, harmless) = (hostile.to_string(), hostile.to_svg(), plan("a name on two lines"));
    assert!(!(text.clone() + &svg).contains(['\u{1b}', '\0', '\u{202e}', '\u{ffff}']));
    assert_eq!(text.lines().count(), harmless.to_string().lines().count());
    assert_eq!(svg.matches('<').count(), harmless.to_svg().matches('<').count());
    assert!(svg.contains("<title>&lt;/text&gt;&lt;script&gt;&amp;"));
}
