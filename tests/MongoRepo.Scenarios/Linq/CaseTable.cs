using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using MongoDB.Driver;

namespace MongoRepo.Scenarios.Linq;

/// <summary>Turns each row of a table into one case for every route that can run it.</summary>
internal abstract class CaseTable
{
    public List<QueryCase> Cases { get; } = [];

    protected static EmptyPipelineDefinition<T> Pipeline<T>() => new();

    protected void Where<T>(Expression<Func<T, bool>> test, [CallerArgumentExpression(nameof(test))] string text = "")
        where T : class
    {
        var expected = () => Sources.All<T>().Where(test.Compile());
        Add("lambda", text, expected, async it => await it.GetRequiredService<IRepository<T>>().FindAllAsync(test));
        Filter(Builders<T>.Filter.Where(test) & Builders<T>.Filter.Exists("_id"), test.Compile(), text);
        Add("AsQueryable", text, expected, it => Task.FromResult<object?>(Template(it).AsQueryable<T>().Where(test)));
    }

    /// <summary>A test that is also run as a value, which the server computes by other operators.</summary>
    protected void Test<T>(Expression<Func<T, bool>> test, [CallerArgumentExpression(nameof(test))] string text = "")
        where T : class
    {
        Where(test, text);
        Add("as a value", text, () => Sources.All<T>().Select(test.Compile()), it =>
            Task.FromResult<object?>(Template(it).AsQueryable<T>().Select(test)));
    }

    protected void Filter<T>(
        FilterDefinition<T> filter, Func<T, bool> meaning, [CallerArgumentExpression(nameof(filter))] string text = "")
        where T : class
    {
        var expected = () => Sources.All<T>().Where(meaning);
        Add("builder", text, expected, async it => await Template(it).FindAsync(filter));
        Add("pipeline", text, expected, async it => await Template(it).AggregateAsync(Pipeline<T>().Match(filter)));
    }

    protected void Select<T, TRow>(
        Expression<Func<T, TRow>> row, [CallerArgumentExpression(nameof(row))] string text = "")
        where T : class
    {
        var expected = () => Sources.All<T>().Select(row.Compile());
        Add("AsQueryable", text, expected, it => Task.FromResult<object?>(Template(it).AsQueryable<T>().Select(row)));
        Add("pipeline", text, expected, async it => await Template(it).AggregateAsync(Pipeline<T>().Project(row)));
    }

    protected void Query(Func<Sources, object?> query, [CallerArgumentExpression(nameof(query))] string text = "") =>
        Add("AsQueryable", text, () =>
            query(Sources.InMemory()), it => Task.FromResult(query(Sources.Of(Template(it)))));

    protected void Ordered(Func<Sources, object?> query, [CallerArgumentExpression(nameof(query))] string text = "") =>
        Add("AsQueryable", text, () =>
            query(Sources.InMemory()), it => Task.FromResult(query(Sources.Of(Template(it)))), true);

    /// <summary>For what only the server can run: <paramref name="meaning"/> says it in LINQ to Objects.</summary>
    protected void Run<TResult>(
        Func<IMongoTemplate, Task<TResult>> query,
        Func<Sources, object?> meaning,
        bool isOrdered = false,
        [CallerArgumentExpression(nameof(query))] string text = "") =>
        Add("template", text, () => meaning(Sources.InMemory()), async it => await query(Template(it)), isOrdered);

    private static IMongoTemplate Template(IServiceProvider services) => services.GetRequiredService<IMongoTemplate>();

    private void Add(
        string route,
        string text, Func<object?> expected, Func<IServiceProvider, Task<object?>> actual, bool isOrdered = false) =>
        Cases.Add(new(
            route,
            text,
            () => Printed.Rows(expected(), isOrdered),
            async services => Printed.Rows(await actual(services), isOrdered)));
}
