/** Carrier budgets: the carrier's ledger of grants, the receipts that it signs, and what a client makes of them. */
@NullMarked
package dev.shredmesh.transfer.link.grant;

import org.jspecify.annotations.NullMarked;
