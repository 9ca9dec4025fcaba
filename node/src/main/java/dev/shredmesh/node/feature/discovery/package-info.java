/** Destinations that a web service lists. */
@NullMarked
package dev.shredmesh.node.feature.discovery;

import org.jspecify.annotations.NullMarked;
