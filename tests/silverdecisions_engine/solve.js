// Solves each SilverDecisions document of the JSON list on standard input, and prints a list of results.
import {readFileSync} from 'node:fs';
import {ComputationsManager} from 'sd-computations';
import {DataModel} from 'sd-model';

function solve({data, rule = 'expected-value-maximization', viewMode}) {
    const model = new DataModel(data);
    const manager = new ComputationsManager({ruleName: rule, jobRepositoryType: 'timeout'}, model);
    const shown = viewMode === 'criterion2' ? 1 : 0;
    manager.objectiveRulesManager.setPayoffIndex(shown);
    manager._checkValidityAndRecomputeObjective(model, false, true, true);
    if (!manager.isValid()) {
        return null;
    }
    const computed = name => model.getRoots()[0].computedValue(rule, name);
    const payoffs = computed('payoff').map(Number);
    return {payoffs, value: manager.getCurrentRule().multiCriteria ? Number(computed('combinedPayoff')) : payoffs[shown]};
}

process.stdout.write(JSON.stringify(JSON.parse(readFileSync(0, 'utf8')).map(solve)));
