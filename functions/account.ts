import { answerAccount } from '../shared/web/console/account/routes.ts';
import { endpoint } from '../shared/http/endpoint.ts';

export default endpoint(() => answerAccount);
