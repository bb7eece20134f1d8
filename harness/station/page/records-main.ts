import { isCharacter } from './keys.js';
import { RecordsView } from './records.js';

const records = new RecordsView();
document.addEventListener('keydown', (event) => isCharacter(event) && records.catchTyping(event));
records.open();
