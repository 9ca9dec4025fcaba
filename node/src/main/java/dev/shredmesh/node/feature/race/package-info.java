/** Which source brings how many of the shreds, and how soon. */
@NullMarked
package dev.shredmesh.node.feature.race;

import org.jspecify.annotations.NullMarked;
