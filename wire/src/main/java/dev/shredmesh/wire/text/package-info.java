/** Text as people and their editors save it. */
@NullMarked
package dev.shredmesh.wire.text;

import org.jspecify.annotations.NullMarked;
