/** The record of every admitted shred on disk: segments of Chronicle Queue, their retention, and their export. */
@NullMarked
package dev.shredmesh.node.feature.journal;

import org.jspecify.annotations.NullMarked;
