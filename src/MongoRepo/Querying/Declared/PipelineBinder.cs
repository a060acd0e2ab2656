using MongoDB.Bson;
using MongoDB.Bson.Serialization;
using MongoRepo.Mapping;
using MongoRepo.Mapping.Serializers;
using MongoRepo.Querying.Json;

namespace MongoRepo.Querying.Declared;

/// <summary>Binds the stages of one pipeline, and follows which fields they make.</summary>
/// <param name="binding">The pass.</param>
/// <param name="scope">What names refer to before the first stage.</param>
/// <param name="result">The type that the last stage's documents are read as, whose names new fields take.</param>
internal sealed class PipelineBinder(Binding binding, Scope scope, TypeModel? result)
{
    private static readonly HashSet<string> Reshaping =
        ["$set", "$addFields", "$project", "$group", "$replaceRoot", "$replaceWith", "$unionWith"];

    private Scope _scope = scope;

    public List<BsonDocument> Bind(JsonNode stages) => stages is ArrayNode list
        ? [.. list.Items.Select(Stage)]
        : throw new TemplateException(stages.At, "Here a pipeline is expected, in brackets.");

    private static bool IsInclusion(JsonNode node) => node is LiteralNode literal
        && Binding.Constant(literal) is { IsNumeric: true } or { IsBoolean: true };

    private static IBsonSerializer? Mapped(IBsonSerializer? values) =>
        (values?.Items() ?? values)?.WithoutNullable() is IDocumentSerializer ? values : null;

    private BsonDocument Stage(JsonNode node)
    {
        if (node.AsObject("a stage") is not { Members: [{ Name: ['$', ..] name, Value: var value }] })
        {
            throw new TemplateException(node.At, "A stage has exactly one key, such as $match.");
        }

        var stage = new BsonDocument(name, name switch
        {
            "$match" => binding.Filter(value, _scope),
            "$sort" => binding.Order(value, _scope),
            "$limit" or "$skip" or "$sample" => binding.Operand(value, null),
            "$project" or "$addFields" or "$set" or "$group" => Make(value.AsObject("a document"), name),
            "$unset" => Paths(value),
            "$count" => NewField(value),
            "$facet" => Making(value.AsObject("a document"), (_, stages) => Inner(stages, _scope)),
            "$unwind" when value is not ObjectNode => Fixed(value, path => binding.Expression(path, _scope)),
            "$unwind" or "$lookup" or "$graphLookup" or "$geoNear" or "$unionWith" or "$merge" or "$out"
                or "$bucket" or "$bucketAuto" or "$setWindowFields" when value is ObjectNode options =>
                Options(options),
            "$replaceRoot" or "$replaceWith" => Replace(value),
            "$sortByCount" or "$redact" or "$documents" => binding.Expression(value, _scope),
            "$search" or "$searchMeta" or "$vectorSearch" => binding.Operand(value, null),
            _ => Fixed(value, other => binding.Value(other, null)),
        });
        if (Reshaping.Contains(name))
        {
            _scope = _scope with { IsReshaped = true };
        }

        return stage;
    }

    private BsonDocument Options(ObjectNode options)
    {
        var before = _scope;
        return binding.Fields(options, Scope.Unknown, (value, option) => option.Field switch
        {
            "localField" or "key" => Paths(value),
            "as" or "distanceField" or "includeLocs" or "includeArrayIndex" or "depthField" => NewField(value),
            "pipeline" => Inner(value, Scope.Unknown),
            "query" => binding.Filter(value, before),
            "restrictSearchWithMatch" => binding.Filter(value, Scope.Unknown),
            "sortBy" => binding.Order(value, before),
            "output" => Making(value.AsObject("a document"), (_, each) => binding.Expression(each, before)),
            "let" or "groupBy" or "partitionBy" or "startWith" or "default" => binding.Expression(value, before),
            "path" => Fixed(value, path => binding.Expression(path, before)),
            "near" or "maxDistance" or "minDistance" or "boundaries" or "buckets" or "maxDepth" =>
                binding.Operand(value, null),
            _ => Fixed(value, other => binding.Value(other, null)),
        });
    }

    private BsonDocument Make(ObjectNode fields, string stage)
    {
        var before = _scope;
        var made = new BsonDocument();
        foreach (var (key, value) in fields.Members)
        {
            // A field that is kept, or is given a new value in place, is still the entity's.
            var own = stage == "$group" || (stage == "$project" && !IsInclusion(value)) ? null
                : (binding with { ChecksSpelling = stage == "$project" }).Path(key, before);
            var isOwn = own is not null && (stage == "$project" || own.Serializer is not null || key.Plain is null);
            if (isOwn)
            {
                made.Set(own!.Field, binding.Expression(value, before, own.Serializer));
                continue;
            }

            // An object that is built here is read back as the result's member, so it takes that one's names.
            var asResult = Mapped(ResultMember(key.Plain)?.Serializer);
            made.Set(
                NewField(key, Mapped(binding.TypeOf(value, before)) ?? asResult),
                (binding with { Use = ValueUse.Either }).Expression(value, before, asResult));
        }

        return made;
    }

    private BsonValue Replace(JsonNode value)
    {
        var document = value is ObjectNode { Members: [{ Name: "newRoot" } only] } ? only.Value : value;
        var replacement = document is ObjectNode { IsOperators: false } fields
            ? Make(fields, "$group")
            : binding.Expression(document, _scope);
        if (document is TextNode { Plain: ['$', not '$', ..] path })
        {
            _scope = Scope.Of(binding.Path(path[1..], document.At, _scope).Serializer);
        }

        return document == value ? replacement : new BsonDocument("newRoot", replacement);
    }

    private BsonDocument Making(ObjectNode fields, Func<string, JsonNode, BsonValue> bind)
    {
        var values = fields.Members.Select(each => bind(each.Name ?? "", each.Value)).ToList();
        return new BsonDocument(
            fields.Members.Zip(values, (each, value) => new BsonElement(NewField(each.Key), value)));
    }

    private BsonArray Inner(JsonNode stages, Scope start) => [.. new PipelineBinder(binding, start, null).Bind(stages)];

    private MemberModel? ResultMember(string? name) => name is null ? null :
        result?.FindField(name) ??
        result?.Find(name) ??
        result?.Fields.FirstOrDefault(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private string NewField(JsonNode node, IBsonSerializer? values = null)
    {
        var written = (node as TextNode)?.Plain ??
            throw new TemplateException(node.At, "A new field needs a fixed name.");
        var first = written.Split('.', 2)[0];
        var member = ResultMember(first);
        var made = new MadeField(member?.FieldName ?? first, first == written ? values : null);

        // Later stages may call it by the name of the result's member too.
        _scope = _scope with { Made = _scope.Made.SetItem(first, made).SetItem(member?.Name ?? first, made) };
        return made.Sent + written[first.Length..];
    }

    private BsonValue Paths(JsonNode node) => node switch
    {
        TextNode path => binding.Path(path, _scope).Field,
        ArrayNode paths => new BsonArray(paths.Items.Select(Paths)),
        _ => throw new TemplateException(node.At, "Here the name of a property is expected, in quotes."),
    };

    private static BsonValue Fixed(JsonNode node, Func<JsonNode, BsonValue> bind)
    {
        Binding.RefusePlaceholders(node, "here, where it would name a field or a collection");
        return bind(node);
    }
}
