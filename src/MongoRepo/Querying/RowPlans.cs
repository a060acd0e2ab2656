using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Operations;
using MongoRepo.Operations.Deleting;
using MongoRepo.Operations.Reading;
using MongoRepo.Querying.Grammar;

namespace MongoRepo.Querying;

/// <summary>A read whose rows a method returns.</summary>
/// <param name="Method">The method's name, for messages.</param>
/// <param name="Signature">Its return type and parameters.</param>
/// <param name="Shape">Its order and limit.</param>
/// <param name="Rows">Reads one row.</param>
/// <param name="Bind">Makes the command for one call.</param>
internal sealed record RowQuery(
    string Method,
    Signature Signature,
    QueryShape Shape,
    IBsonSerializer Rows,
    Func<object?[], ReadCommand> Bind);

/// <summary>Delivers rows as the method declares them: one, a collection, a page, a window or a stream.</summary>
internal static class RowPlans
{
    public static MethodPlan Read(RowQuery query) => Plan(nameof(ReadAs), query);

    public static MethodPlan Delete(RowQuery query) => Plan(nameof(DeleteAs), query);

    private static MethodPlan Plan(string planner, RowQuery query) =>
        Generic.Call<MethodPlan>(typeof(RowPlans), planner, [RuntimeType.Of(query.Signature.Returns.Row!)], query);

    private static MethodPlan ReadAs<TRow>(RowQuery query)
    {
        var (method, signature, shape, _, bind) = query;
        var reader = Readers<TRow>(query.Rows);
        return signature.Returns.Kind switch
        {
            ResultKind.Single => MethodPlans.For(
                signature, (from, with, call) => reader(from).ReadOne(bind(with), method, call)),
            ResultKind.Page => MethodPlans.For(
                signature, (from, with, call) => reader(from).ReadPage(bind(with), shape.Page(with), call)),
            ResultKind.Slice => MethodPlans.For(
                signature, (from, with, call) => reader(from).ReadSlice(bind(with), shape.Page(with), call)),
            ResultKind.Window => MethodPlans.For(signature, (from, with, call) =>
                reader(from).ReadWindow((FindCommand)bind(with), shape.Position(with), call)),
            ResultKind.Stream => MethodPlans.ForStream(signature, (from, with, call) => ValueTask.FromResult(
                Cut(with) is { } command ? reader(from).Stream(command, call.Token) : AsyncEnumerable.Empty<TRow>())),
            _ => MethodPlans.ForList<TRow>(signature, (from, with, call) =>
                Cut(with) is { } command ? reader(from).ReadAll(command, call) : new([])),
        };

        ReadCommand? Cut(object?[] with) =>
            shape.IsPaged ? Pages.Cut(bind(with), shape.Page(with), shape.Page(with).Size) : bind(with);
    }

    private static MethodPlan DeleteAs<TRow>(RowQuery query)
    {
        var (method, signature, _, _, bind) = query;
        var reader = Readers<TRow>(query.Rows);
        return signature.Returns.Kind == ResultKind.Single
            ? MethodPlans.For(
                signature, (from, with, call) => reader(from).DeleteAndReadOne((FindCommand)bind(with), method, call))
            : MethodPlans.ForList<TRow>(
                signature, (from, with, call) => reader(from).DeleteAndRead((FindCommand)bind(with), call));
    }

    // A plan serves its interface in every database, and nearly always in just one.
    private static Func<EntityCollection, ResultReader<TRow>> Readers<TRow>(IBsonSerializer rows)
    {
        var serializer = rows as IBsonSerializer<TRow> ?? new WideningSerializer<TRow>(rows);
        ResultReader<TRow>? last = null;
        return collection => last is { } reader && reader.Collection == collection
            ? reader
            : last = new ResultReader<TRow>(collection, serializer);
    }
}
