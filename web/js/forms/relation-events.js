// The events that tie an order to another, and that end such a tie.

import { RELATIONS, tiesOf } from '../day/rules.js';
import { nameOf, orderName } from '../day/wording.js';
import { choiceField, refuse } from './field.js';
import { orderField } from './subject-fields.js';

/** @import { RelationKind } from 'api' */
/** @import { Kind } from './event-form.js' */
/** @import { About } from './order-events.js' */

/** @type {Record<string, Kind<About>>} */
export const RELATION_EVENTS = {
  new_relation: {
    label: 'Tie to another order',
    icon: 'lock',
    ask({ day, order }) {
      const kind = choiceField('Tie', /** @type {[RelationKind, string][]} */ (Object.entries(RELATIONS)));
      const other = orderField(day, undefined, 'Other order');
      return {
        fields: { type: kind, relation: other },
        read: () => ({
          event: { type: 'new_relation', relation: { type: kind.read(), orders: [order.id, other.read().id] } },
          text: `${nameOf(order)} is tied to ${nameOf(other.read())}`,
        }),
      };
    },
  },
  remove_relation: {
    label: 'End a tie',
    icon: 'unlock',
    ask({ day, order }) {
      const ties = tiesOf(day, order.id);
      /** @type {[string, string][]} */
      const choices = ties.map(({ type, orders }, index) => {
        const names = orders.map((id) => orderName(day, id)).join(', ');
        return [String(index), `${RELATIONS[type]}: ${names}`];
      });
      const tie = choiceField('Tie', choices);
      return {
        fields: { relation: tie },
        read: () => ({
          event: { type: 'remove_relation', relation: ties[Number(tie.read())] ?? refuse('This order has no ties.') },
          text: `A tie of ${nameOf(order)} ends`,
        }),
      };
    },
  },
};
