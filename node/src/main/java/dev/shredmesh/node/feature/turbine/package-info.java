/** Retransmits Turbine's shreds to this node's children, on a thread that sleeps wherever the node is a leaf. */
@NullMarked
package dev.shredmesh.node.feature.turbine;

import org.jspecify.annotations.NullMarked;
