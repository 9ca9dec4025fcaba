/** The commands that work on files of shreds with no node: inspect, replay, generate and journal. */
@NullMarked
package dev.shredmesh.node.cli.capture;

import org.jspecify.annotations.NullMarked;
