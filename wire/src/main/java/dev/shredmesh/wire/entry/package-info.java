/**
 * What the payload of shreds holds: entries, transactions and Alpenglow's markers, read where they lie; and block ids.
 */
@NullMarked
package dev.shredmesh.wire.entry;

import org.jspecify.annotations.NullMarked;
