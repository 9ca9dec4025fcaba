/** Gives the fork graph its proof: finds each epoch's ranked keys, and checks certificates on a thread of their own. */
@NullMarked
package dev.shredmesh.node.feature.finality;

import org.jspecify.annotations.NullMarked;
