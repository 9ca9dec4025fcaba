/** The file commands. The running node does the work; these give it orders and show its progress. */
@NullMarked
package dev.shredmesh.node.transfer.cli;

import org.jspecify.annotations.NullMarked;
