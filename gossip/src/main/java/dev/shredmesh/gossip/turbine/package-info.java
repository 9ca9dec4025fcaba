/** This node's duty in Turbine: where it stands in each shred's tree, and passing the shred on to those below it. */
@NullMarked
package dev.shredmesh.gossip.turbine;

import org.jspecify.annotations.NullMarked;
